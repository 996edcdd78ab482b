// Colours for one line at a time. They only help the eye, so a line that misleads them does no harm.

/** @type {(words: string) => string} */
const anyOf = (words) => `\\b(?:${words.replaceAll(" ", "|")})\\b`;

/** @type {(comment: string, word: string, text: string) => RegExp} */
const grammar = (comment, word, text) =>
  new RegExp(`(?<comment>${comment})|(?<word>${word})|(?<text>${text})|(?<number>\\b\\d+(?:\\.\\d*)?)|[A-Z][A-Z0-9]*`, "gi");

const ASSEMBLY = /(?<comment>^\.?\*.*)|(?<label>^\S+)|(?<=^\S*\s+)(?<word>\S+)|(?<text>'[^']*')/g;

/** @type {Record<string, RegExp>} */
const GRAMMARS = {
  FORTRAN: grammar("^[C*](?: .*|$)", anyOf("ASSIGN BACKSPACE BLOCK CALL CHARACTER COMMON COMPLEX CONTINUE DATA DECODE DIMENSION DO DOUBLE ENCODE END ENDFILE ENTRY EQUIVALENCE EXTERNAL FORMAT FUNCTION GO GOTO IF IMPLICIT INTEGER LOGICAL NAMELIST PARAMETER PAUSE PRECISION PRINT PUNCH READ REAL RETURN REWIND STOP SUBROUTINE TO WRITE"), "'[^']*'|\"[^\"]*\""),
  GOM: grammar("^\\s*\\*.*", anyOf("ALLOCATE BOOLEAN BYTE CHARACTER COMMENT COMMON CONDITIONAL CONSTANT CONTINUE DATA DIMENSION DYNAMIC ELSE END ENTRY EQUIVALENCE EXECUTE EXTERNAL FLOATING FOR FORMAT FUNCTION GLOBAL GO IF INCLUDE INTEGER INTERNAL IS LONG LOOP MODE NORMAL OF OR OTHERWISE POINT POINTER PRINT PROGRAM READ RECORD RECURSIVE RESULTS RETURN SHORT THROUGH TO TRANSFER UNTIL USING VALUES VARYING VECTOR WHENEVER WHILE WRITE"), "\"[^\"]*\"|\\$[^$]*\\$"),
  "MAD/I": grammar("<<.*?(?:>>|$)", "'[A-Z ]+'", "\"[^\"]*\""),
  JOVIAL: grammar("''.*?(?:''|$)", anyOf("AND ARRAY BEGIN CLOSE COMMON DEFINE DIRECT END EQ FILE FOR GENCOM GOTO GQ GR IF IFEITH INPUT ITEM JOVIAL LQ LS MODE NENT NOT NQ OR ORIF OUTPUT OVERLAY PROC PROCED PROGRM RETURN START STOP STRING SWITCH TABLE TERM TEST"), "\\b\\d+[HT]\\([^)]*\\)"),
  PL360: grammar("\\bCOMMENT\\b[^;]*;?|\\|[^|]*\\|", anyOf("AND ARRAY BASE BEGIN BYTE CASE CHARACTER CLOSE COMMON DATA DO DUMMY ELSE END EQUATE EXTERNAL FOR FUNCTION GLOBAL GOTO IF INTEGER LOGICAL LONG NULL OF OR PROCEDURE REAL REGISTER REPEAT SEGMENT SHORT STEP SYN THEN UNTIL WHILE XOR"), "\"[^\"]*\""),
};

/** @type {(line: string, language: string) => Child[]} */
function highlighted(line, language) {
  /** @type {Child[]} */
  const pieces = [];
  let end = 0;
  for (const match of line.slice(0, 400).matchAll(GRAMMARS[language] ?? ASSEMBLY)) {
    const [kind] = Object.entries(match.groups ?? {}).find(([, text]) => text) ?? [];
    if (!kind) continue;
    pieces.push(line.slice(end, match.index), make(`span.${kind}`, match[0]));
    end = match.index + match[0].length;
  }
  return [...pieces, line.slice(end)];
}
