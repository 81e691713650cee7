/** `describe` or `test`, unless there is a reason to skip it. The reason joins its name, for test/jest/skips.js to report. */
export const unless = (reason, define) =>
  reason ? (name, ...rest) => define.skip(`${name} [skipped: ${reason}]`, ...rest) : define;
