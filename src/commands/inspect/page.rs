//! Puts the page together from its parts, which are all within it.

use serde_json::Value;

const FRAME: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
/// They share one scope, and the last one starts the others.
const SCRIPTS: [&str; 10] = [
    include_str!("page/types.js"),
    include_str!("page/common.js"),
    include_str!("page/syntax.js"),
    include_str!("page/list.js"),
    include_str!("page/code.js"),
    include_str!("page/storage.js"),
    include_str!("page/layout.js"),
    include_str!("page/graph.js"),
    include_str!("page/profile.js"),
    include_str!("page/main.js"),
];

/// The user's text is only in the data, where no `<` is left that could end its element. Scripts show it as text.
pub fn page(data: &Value) -> String {
    let frame = FRAME.replacen("/* style */", STYLE, 1).replacen("/* scripts */", &SCRIPTS.join("\n"), 1);
    frame.replacen("/* data */", &data.to_string().replace('<', "\\u003c"), 1)
}
