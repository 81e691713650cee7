import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import ts from 'typescript';

/** The built declarations have only what is public. */
function membersOf(file) {
  const source = ts.createSourceFile(file, readFileSync(`dist/${file}.d.ts`, 'utf8'), ts.ScriptTarget.Latest, true);
  return source.statements
    .filter(ts.isClassDeclaration)
    .flatMap((each) => [each, ...each.members.filter(ts.isMethodDeclaration)]);
}

test('every public class has a doc comment, and every method one that says what it throws', () => {
  const files = [
    'src/library/novate',
    'src/errors',
    'src/files/doubt',
    'src/files/unreadable',
    'src/server/tokens',
    'src/client/index',
    'projections/books',
  ];
  const lacking = files.flatMap((file) => {
    const members = membersOf(file);
    const commentOf = (name) =>
      members
        .flatMap((each) => (each.name.text === name ? (each.jsDoc ?? []) : []))
        .map((each) => each.getText())
        .join();
    return members.flatMap((each) =>
      (ts.isClassDeclaration(each) ? /\w/ : /throws/).test(commentOf(each.name.text))
        ? []
        : `${file}: ${each.name.text}`,
    );
  });
  expect(lacking).toEqual([]);
});
