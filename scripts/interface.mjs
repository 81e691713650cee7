// Prints every public name of the built package, one a line. test/release/interface.txt keeps those that were released.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';
import { publishedName } from '../dist/events/published.js';
import { outcomeSchemas } from '../dist/events/vocabulary.js';
import { buildProgram } from '../dist/src/cli/program.js';
import { FIELDS } from '../dist/src/files/fields.js';
import { REPORTS } from '../dist/src/reports/reports.js';
import { REFUSALS } from '../dist/src/rules/refusal.js';
import { parameterSchemas } from '../dist/src/rules/rulebook/parameters.js';
import { serve } from '../dist/src/server/index.js';

const lines = [];
const list = (owner, names) => lines.push([owner, ...names.toSorted()].join(' '));
const under = (kind, name) => `${kind}:${name}`;

function listExports() {
  const entries = Object.entries(JSON.parse(readFileSync('package.json')).exports)
    .filter(([, file]) => file.endsWith('.js'))
    .map(([entry, file]) => [join('novate', entry), file.replace(/\.js$/, '.d.ts')]);
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext, strict: true },
  );
  const checker = program.getTypeChecker();
  const isPublic = ({ declarations: [declaration] = [] }) =>
    declaration &&
    !declaration.getSourceFile().fileName.includes('node_modules') &&
    !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Private);
  /** The classes and records that a program can reach from the books, each by the shortest way to it. */
  function listReachable(books) {
    const paths = new Map([[books, 'books']]);
    for (const [type, path] of paths) {
      const members = checker.getPropertiesOfType(type).filter(isPublic);
      if (type !== books)
        list(
          under('reachable', path),
          members.map(({ name }) => name),
        );
      for (const member of members.toSorted((a, b) => a.name.localeCompare(b.name))) {
        const declared = checker.getTypeOfSymbol(member);
        const given = checker.getNonNullableType(declared.getCallSignatures()[0]?.getReturnType() ?? declared);
        const item = given.getNumberIndexType() ?? given;
        const isOurs =
          item.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) &&
          checker.getPropertiesOfType(item).some(isPublic);
        if (isOurs && !paths.has(item)) paths.set(item, `${path}.${member.name}`);
      }
    }
  }
  for (const [entry, file] of entries) {
    for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const types = [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)];
      if (exported.name === 'Books') listReachable(types[0]);
      const members = types.flatMap((type) => checker.getPropertiesOfType(type)).filter(isPublic);
      list(
        under(entry, exported.name),
        members.map(({ name }) => name),
      );
    }
  }
}

function listCommands(command, path) {
  list(
    under('command', path.join('/')),
    command.options.map(({ long }) => long),
  );
  for (const each of command.commands) listCommands(each, [...path, each.name()]);
}

async function listRoutes() {
  const folder = mkdtempSync(join(tmpdir(), 'novate-'));
  const server = await serve(join(folder, 'log.db'), { port: 0, logLevel: 'silent' });
  const { paths } = await (await fetch(`${server.url}/openapi.json`)).json();
  await server.stop();
  rmSync(folder, { recursive: true });
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, { parameters = [], requestBody }] of Object.entries(methods)) {
      const body = Object.keys(requestBody?.content['application/json']?.schema.properties ?? {});
      list(under(method, path), [...parameters.map(({ name }) => name), ...body]);
    }
  }
}

listExports();
listCommands(await buildProgram(), ['novate']);
await listRoutes();
for (const [type, fields] of FIELDS) {
  list(
    under('submission', type),
    fields.flatMap(({ name, required, choices = [] }) => [
      required ? name : `${name} ${name}?`,
      ...choices.map((choice) => `${name}=${choice}`),
    ]),
  );
}
for (const { shape } of outcomeSchemas) {
  const rows = Object.keys(shape.rows?.element.shape ?? {}).map((name) => `rows.${publishedName(name)}`);
  list(under('outcome', shape.type.value), [...Object.keys(shape).map(publishedName), ...rows]);
}
for (const [name, { columns, filters }] of Object.entries(REPORTS)) {
  list(under('report', name), [
    ...columns.map((column) => column.name),
    ...filters.map((filter) => `filter=${filter}`),
  ]);
}
list('refusals', Object.keys(REFUSALS));
list('parameters', [...parameterSchemas.keys()]);
console.log(lines.sort().join('\n'));
