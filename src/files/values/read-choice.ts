import { squeezed } from '../fields.ts';

const CLASSES = {
  equity:
    'equities stock commonstock common commonshares ordinaryshares preferred preferredstock adr ads reit cs warrant right cef',
  etp: 'etf etn etv exchangetradedfund exchangetradednote exchangetradedproduct',
  uit: 'unitinvestmenttrust',
  'mutual-fund': 'openendfund',
  'corporate-bond': 'corporate corporatebonds corp corpbond corporatedebt',
  'municipal-bond': 'municipal municipalbonds muni munibond',
};

/** Moody's numbers its notches from the best. */
const MOODYS = Object.entries({ aa: 'AA', a: 'A', baa: 'BBB', ba: 'BB', b: 'B', caa: 'CCC' }).flatMap(
  ([theirs, ours]) => ['+', '', '-'].map((notch, place) => [`${theirs}${place + 1}`, ours + notch] as const),
);

const SYNONYMS = new Map<string, string>([
  ...Object.entries(CLASSES).flatMap(([choice, words]) => words.split(' ').map((word) => [word, choice] as const)),
  ...MOODYS,
  ['ca', 'CC'],
  ...['wr', 'notrated', 'unrated'].map((word) => [word, 'NR'] as const),
]);

/** A rating's last sign counts, also when a word processor has made a dash of it. */
const keyOf = (text: string): string => squeezed(text) + (/[+-]$/.exec(text.replace(/[−–]/, '-'))?.[0] ?? '');

/** The choice that the text stands for, or else the text, for the schema to refuse. */
export function readChoice(text: string, choices: readonly string[]): string {
  const key = keyOf(text);
  const synonym = SYNONYMS.get(key);
  return choices.find((choice) => keyOf(choice) === key || choice === synonym) ?? text;
}
