// What is rare, or needs strings, is left to the program.

/** The number of a text in the dictionary of the column that is being parsed. */
export declare function codeOf(start: i32, end: i32): i32;
export declare function lineEndsIn(start: i32, end: i32): i32;
/** Whether a record with line ends in it is more likely rows between two stray quotation marks. */
export declare function swallowsRows(start: i32, end: i32, delimiter: i32, width: i32): bool;
