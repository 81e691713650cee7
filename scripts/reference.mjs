// Writes docs/reference.md from the schemas and the program itself. With --print, prints it instead.
import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { publishedName } from '../dist/events/published.js';
import { outcomeSchemas, submissionSchemas } from '../dist/events/vocabulary.js';
import { buildProgram } from '../dist/src/cli/program.js';
import { FIELDS } from '../dist/src/files/fields.js';
import { REPORTS } from '../dist/src/reports/reports.js';
import { REFUSALS } from '../dist/src/rules/refusal.js';
import { parameterSchemas } from '../dist/src/rules/rulebook/parameters.js';

const code = (text) => `\`${text}\``;
const cell = (text) =>
  String(text)
    .replaceAll('|', '\\|')
    .replace(/<(?=\w)(?![^`]*`(?:[^`]*`[^`]*`)*[^`]*$)/g, '&lt;');
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');

function commandRows(command, path = []) {
  if (command.commands.length > 0) return command.commands.flatMap((each) => commandRows(each, [...path, each.name()]));
  const usage = [
    ...path,
    ...command.registeredArguments.map((argument) => `<${argument.name()}${argument.variadic ? '...' : ''}>`),
  ];
  const flags = command.options.filter(({ long, hidden }) => long !== '--log' && !hidden);
  return [[code(usage.join(' ')), command.description(), flags.map(({ long }) => code(long)).join(' ')]];
}

function submissionField({ name, required, kind, choices }) {
  const holds = {
    choice: choices?.join(', '),
    decimal: 'decimal',
    integer: 'integer',
    flag: 'flag',
    list: 'list',
    json: 'JSON',
  }[kind];
  return `${code(name + (required ? '' : '?'))}${holds ? ` (${holds})` : ''}`;
}

const fieldsOf = (shape) =>
  Object.entries(shape)
    .filter(([name]) => name !== 'type' && name !== 'rows')
    .map(([name, schema]) => code(publishedName(name) + (schema instanceof z.ZodOptional ? '?' : '')))
    .join(' ');

const reference = `# Reference

\`npm run reference\` writes this page from the schemas. \`?\` marks an optional field. A running server describes its
routes at \`/openapi.json\`.

## Commands

Every command takes \`--log <file or esdb://...>\` (or \`NOVATE_LOG\`; default \`novate.db\`), and \`--help\` explains its flags.
Results go to standard output; progress, warnings and, beside CSV or JSON, the mark of simulated data go to standard error.

${table(['Command', 'Does', 'Flags'], commandRows(await buildProgram()))}

${table(
  ['Exit', 'Meaning'],
  [
    [0, 'Done, also when a file was resumed or already recorded'],
    [1, 'An audit failed, or the store did'],
    [2, 'Wrong usage, or input that cannot be read; nothing of that file was recorded'],
    [3, 'Recorded, but a rule refused some submissions'],
    [130, 'Stopped by Ctrl-C, at the end of a commit'],
  ],
)}

## Submissions

Each is a JSON object with \`type\`, or a row of a table. Any may have an \`id\`, which makes a repeat harmless. Amounts
have two decimals and prices up to six; quantities are whole shares, or dollars of face. A priority \`level\` may also be
a code.

${table(
  ['Type', 'Meaning', 'Fields'],
  submissionSchemas.map(({ shape, description }) => [
    code(shape.type.value),
    description,
    FIELDS.get(shape.type.value)
      .filter(({ name, required }) => name !== 'id' || required)
      .map(submissionField)
      .join(', '),
  ]),
)}

## Outcomes

In the log, \`Trade\`, \`ClosingPrice\`, \`DepositoryMovement\` and \`TradeReversal\` are the \`rows\` of a \`TradeBatch\`,
a \`ClosingPriceBatch\` and so on. Every submission is followed by its outcomes.

${table(
  ['Type', 'Meaning', 'Fields', 'Each of its `rows`'],
  outcomeSchemas.map(({ shape, description }) => [
    code(shape.type.value),
    description,
    fieldsOf(shape),
    shape.rows ? fieldsOf(shape.rows.element.shape) : '',
  ]),
)}

## Refusals

${table(
  ['Code', 'Meaning'],
  Object.entries(REFUSALS).map(([name, meaning]) => [code(name), meaning]),
)}

## Reports

${table(
  ['Name', 'Shows', 'Columns', 'Filters'],
  Object.entries(REPORTS).map(([name, { description, columns, filters }]) => [
    code(name),
    description,
    columns.map((column) => code(column.name)).join(' '),
    filters.map(code).join(' '),
  ]),
)}

## Rulebook parameters

\`novate rulebook --date <date>\` gives each one's value, standing and source.

${table(
  ['Name', 'Meaning'],
  [...parameterSchemas].map(([name, schema]) => [code(name), schema.description]),
)}
`;

if (process.argv.includes('--print')) process.stdout.write(reference);
else writeFileSync('docs/reference.md', reference);
