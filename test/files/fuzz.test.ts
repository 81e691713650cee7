import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { submissionsOf } from '../../events/batching.ts';
import { ByteReader, ByteWriter, MalformedBytes } from '../../events/codec/bytes.ts';
import { decodeEvent, encodeEvent, MAX_BODY_BYTES } from '../../events/codec/event.ts';
import { submissionSchema } from '../../events/vocabulary.ts';
import { packAll } from '../../src/files/columns/pack-all.ts';
import { Conventions } from '../../src/files/conventions.ts';
import { parseJson } from '../../src/files/json-file.ts';
import { readDate } from '../../src/files/values/read-date.ts';
import { readNumber } from '../../src/files/values/read-number.ts';
import { UnreadableError } from '../../src/index.ts';
import { runs } from './read.ts';

const tradeId = fc.oneof(fc.stringMatching(/^[A-C]?\d{1,12}$/), fc.stringMatching(/^[!#-+--~]{1,20}$/));
const cells = fc.record({
  tradeId,
  tradeDate: fc.constantFrom('2021-01-25', '2021-01-26'),
  cusip: fc.constantFrom('36467W109', '36467w109', '037833100'),
  buyer: fc.constantFrom('0101', '101', 'ACME-1'),
  seller: fc.constantFrom('0202', '000000000303'),
  quantity: fc.stringMatching(/^0?[1-9]\d{0,13}$/),
  price: fc.stringMatching(/^[1-9]\d{0,8}(\.\d{1,6})?$/),
  settlementDate: fc.constantFrom('', '2021-01-28'),
  money: fc.stringMatching(/^(\d{1,12}(\.\d\d?)?)?$/),
});
const asTrade = ({ quantity, settlementDate, money, ...rest }) =>
  submissionSchema.parse({
    type: 'Trade',
    ...rest,
    quantity: Number(quantity),
    settlementDate: settlementDate || undefined,
    money: money || undefined,
  });

const mutations = fc.array(
  fc.record({ at: fc.nat(), cut: fc.nat(2), put: fc.constantFrom('', ...'",\r\n .-0e\t;|\0{}[]\\é$(') }),
  { maxLength: 3 },
);
const mutated = (text, changes) =>
  changes.reduce(
    (each, { at, cut, put }) => each.slice(0, at % each.length) + put + each.slice((at % each.length) + cut),
    text,
  );

describe('the codecs', () => {
  test('keep every safe integer', () => {
    fc.assert(
      fc.property(fc.maxSafeInteger(), (value) => {
        const out = new ByteWriter(1);
        out.signed(value);
        out.unsigned(Math.abs(value));
        const input = new ByteReader(out.finish());
        expect([input.signed(), input.unsigned(), input.remaining]).toEqual([value, Math.abs(value), 0]);
      }),
      runs(500),
    );
  });

  const anyId = fc.oneof(tradeId, fc.string({ unit: 'grapheme-composite', minLength: 1, maxLength: 20 }));
  const movement = fc.record({
    type: fc.constant('DepositoryMovement'),
    id: fc.option(anyId, { nil: undefined }),
    quantity: fc.maxSafeInteger(),
    qualified: fc.boolean(),
  });
  const batch = fc.oneof(
    fc
      .array(fc.tuple(cells, anyId), { minLength: 1, maxLength: 400, size: 'max' })
      .map((rows) => rows.map(([row, id]) => asTrade({ ...row, tradeId: id }))),
    fc
      .array(movement, { minLength: 1 })
      .map((rows) => rows.map((row) => ({ ...row, member: '0101', cusip: '36467W109' }))),
  );

  test('give back the batch that was packed, and refuse mangled bytes without a crash', () => {
    fc.assert(
      fc.property(
        batch,
        fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 20, maxLength: 20 }),
        (submissions, damages) => {
          const [{ event, body }] = packAll(submissions);
          const decoded = decodeEvent(event.type, body);
          expect(submissionsOf(decoded)).toEqual(submissions);
          expect(Buffer.compare(encodeEvent(decoded), body)).toBe(0);
          for (const damaged of damages.flatMap(([at, byte]) => [
            body.with(at % body.length, byte),
            body.subarray(0, at % body.length),
          ])) {
            try {
              submissionsOf(decodeEvent(event.type, damaged));
            } catch (error) {
              expect(error).toBeInstanceOf(MalformedBytes);
            }
          }
        },
      ),
      runs(40),
    );
  });

  test('never make a body larger than an append', () => {
    const rows = Array.from({ length: 12_000 }, (_, row) => ({
      type: 'ClosingPrice',
      id: `${row}`.padEnd(64, '€'),
      cusip: '36467W109',
      date: '2021-01-25',
      price: '1.00',
    }));
    const sizes = [...packAll(rows)].map(({ body }) => body.length);
    expect([sizes.length, sizes.every((size) => size <= MAX_BODY_BYTES)]).toEqual([4, true]);
  });
});

describe('the parsers', () => {
  const reading = (given) => ({ conventions: new Conventions(given), delimiter: ';', line: 1, field: 'x' });

  test('find the JSON objects that were written, and only ever refuse mangled text', () => {
    const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })));
    fc.assert(
      fc.property(objects, mutations, (values, changes) => {
        const text = JSON.stringify(values, null, 1);
        expect(JSON.stringify(parseJson('input', [text]))).toBe(JSON.stringify(values));
        try {
          parseJson('input', [mutated(`${text}      `, changes)]);
        } catch (error) {
          expect(error).toBeInstanceOf(UnreadableError);
        }
      }),
      runs(200),
    );
  });

  test('read numbers and dates as Intl writes them', () => {
    const locale = fc.constantFrom(
      ['en-US', 'point', 'mdy'],
      ['de-DE', 'comma', 'dmy'],
      ['fr-FR', 'comma', 'dmy'],
      ['de-CH', 'point', 'dmy'],
    );
    const day = fc.date({ min: new Date('2002-01-01'), max: new Date('2099-12-31'), noInvalidDate: true });
    fc.assert(
      fc.property(locale, fc.integer(), day, ([name, decimalMark, dateOrder], thousandths, date) => {
        expect(Number(readNumber((thousandths / 1000).toLocaleString(name), 6, reading({ decimalMark })))).toBe(
          thousandths / 1000,
        );
        expect(readDate(date.toLocaleDateString(name, { timeZone: 'UTC' }), reading({ dateOrder }))).toBe(
          date.toISOString().slice(0, 10),
        );
      }),
      runs(300),
    );
  });
});
