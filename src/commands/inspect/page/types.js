// What `data.rs` writes. An index of -1 stands for none.

/**
 * @typedef {object} Program
 * @property {string} title
 * @property {string} machine
 * @property {8 | 16} radix
 * @property {"byte" | "word"} unitName
 * @property {number} origin
 * @property {number} length
 * @property {(Source | null)[]} sources
 * @property {{name: string, language: string}[]} units
 * @property {PackedRow[]} rows
 * @property {string[]} meanings
 * @property {Routine[]} routines
 * @property {Call[]} calls
 * @property {string[]} overlays
 * @property {Area[]} areas
 * @property {{total: number, ending: string, report: string | null} | null} run
 */

/**
 * @typedef {object} Source
 * @property {string} name
 * @property {string} language
 * @property {number[]} numbers Of its lines, which have gaps if the file was not at hand.
 * @property {string[]} lines
 * @property {[number, number][]} continued Each further line of a statement, with the first.
 */

/**
 * The fields of a {@link Row} in their order. One without code ends after the address.
 * @typedef {[number, string | null, number, number, number, number, string?, string?, number?, number?, number?, number?]} PackedRow
 */

/**
 * A line of assembly, with its object code.
 * @typedef {object} Row
 * @property {"heading" | "text" | "generated" | "copy" | "mark"} kind
 * @property {string | null} text
 * @property {number} unit
 * @property {number} source
 * @property {number} line
 * @property {number} address
 * @property {string} digits
 * @property {string} disassembly
 * @property {string} meaning
 * @property {number} routine
 * @property {number} callee
 * @property {number} count
 */

/**
 * @typedef {object} Routine
 * @property {string} name
 * @property {string} language Or "library", or "deck" for code without debug information.
 * @property {number} overlay
 * @property {number} address
 * @property {number | null} row
 * @property {number} count
 * @property {boolean} isMain
 */

/** @typedef {{from: number, to: number, row: number, count: number}} Call */

/**
 * A control section or a common area.
 * @typedef {object} Area
 * @property {string} name
 * @property {string} language As that of a routine, or "common".
 * @property {number} overlay
 * @property {number} address
 * @property {number} length
 * @property {{name: string, address: number, type: string, owner: string}[]} variables
 */

/**
 * One of the page's tabs.
 * @typedef {{focus: () => void}} View
 */
