import { createHash } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { BATCH_ROWS, isBulk } from '../../events/batching.ts';
import { submissionSchema } from '../../events/vocabulary.ts';
import { packAll } from '../../src/files/columns/pack-all.ts';
import { FIELDS } from '../../src/files/fields.ts';
import { Novate, UnreadableError } from '../../src/index.ts';
import { defaultTuning } from '../../src/threads/tuning.ts';
import { read, runs } from './read.ts';
import { delimited, jsonLines, optionsOf, SHAPES, sampleOf, styles, submissions } from './shapes.ts';

const digests = (events) =>
  events.map(({ event, body }) => event.type + createHash('sha256').update(body).digest('hex'));

/** The events of the same submissions, had they been handed in as objects. */
const expected = (rows) => digests([...packAll(rows.map((row) => submissionSchema.parse(row)))]);
const eventsIn = async (content, options) => digests((await read(content, options)).events);

async function eventsOrError(content, options) {
  try {
    return await eventsIn(content, options);
  } catch (error) {
    if (error instanceof UnreadableError) return undefined;
    throw error;
  }
}

test.each(Object.keys(SHAPES))('%s gives back the very events that were written', async (shape) => {
  await fc.assert(
    fc.asyncProperty(submissions, styles, async (rows, style) => {
      expect(await eventsIn(SHAPES[shape](rows, style), optionsOf(style))).toEqual(expected(rows));
    }),
    runs(shape === 'delimited text' ? 150 : 40),
  );
});

test('a file that is left to show its own conventions is read right, or asks', async () => {
  const withSemicolons = styles.map((style) => (style.locale === 'de-DE' ? { ...style, delimiter: ';' } : style));
  await fc.assert(
    fc.asyncProperty(submissions, withSemicolons, async (rows, style) => {
      const outcome = await eventsIn(delimited(rows, style)).catch((error) => error.message);
      if (typeof outcome === 'string') expect(outcome).toMatch(/ass --(date-order|decimal-mark)/);
      else expect(outcome).toEqual(expected(rows));
    }),
    runs(100),
  );
});

test('every bulk type is gathered into the batches that its objects give', async () => {
  for (const [type, fields] of [...FIELDS].filter(([type]) => isBulk(type))) {
    const full = { type, ...sampleOf(type) };
    const left = fields.filter(({ required }) => !required).map(({ name }) => [name, undefined]);
    const rows = [full, { ...full, ...Object.fromEntries(left) }];
    expect(await eventsIn(rows.map((row) => JSON.stringify(row)).join('\n'))).toEqual(expected(rows));
  }
});

describe('a damaged file gives the same events or an error', () => {
  // A changed digit or letter gives another sound file. So the damage is to what holds the values apart.
  const placesOf = (text, pattern, from) =>
    [...text.matchAll(pattern)].map(({ index }) => index).filter((at) => at >= from);
  const put = (pattern, what) => (text, from, pick) => {
    const at = pick(placesOf(text, pattern, from));
    return text.slice(0, at) + what + text.slice(at);
  };
  const drop = (pattern) => (text, from, pick) => {
    const at = pick(placesOf(text, pattern, from));
    return text.slice(0, at) + text.slice(at + 1);
  };
  const damages = ({ delimiter, quoted }) => [
    put(/./gs, '"'),
    put(quoted ? /(?<=")[,;|\t]/g : /./gs, delimiter),
    put(/./gs, '\0'),
    put(new RegExp(`[${delimiter}]`, 'g'), '\n'),
    drop(/"/g),
    drop(new RegExp(`[${delimiter}]`, 'g')),
    drop(/[\r\n]/g),
    (text, from, pick) => put(/^/gm, '"')(put(/$/gm, '"')(text, from, pick), from, (places) => places[0]),
    (text, from, pick) => text.slice(0, pick(placesOf(text, new RegExp(`[${delimiter}](?=.*\\s*$)`, 'g'), from))),
  ];
  const plainIds = (rows) => rows.every(({ id = '', tradeId = '' }) => /^[\w-]*$/.test(id + tradeId));
  const check = async (damaged, rows, style) => {
    const events = await eventsOrError(damaged, optionsOf(style));
    expect(events ?? expected(rows)).toEqual(expected(rows));
  };

  test('as delimited text', async () => {
    const some = submissions.filter((rows) => rows.length > 2 && plainIds(rows));
    await fc.assert(
      fc.asyncProperty(some, styles, fc.nat(), fc.nat(), async (rows, given, kind, place) => {
        // A comma within a number is part of its value.
        const delimiter = given.delimiter === ',' && given.locale !== 'plain' ? ';' : given.delimiter;
        const style = { ...given, delimiter, title: false, comment: given.comment && 'ok' };
        const text = delimited(rows, style);
        const pick = (places) => places[place % places.length] ?? text.length;
        const damage = damages(style).at(kind % 9);
        await check(damage(text, text.indexOf(style.ending) + style.ending.length, pick), rows, style);
      }),
      runs(400),
    );
  });

  test('as JSON Lines', async () => {
    const json = [put(/./gs, '"'), put(/[:,{]/g, '}'), put(/[:,]/g, ','), put(/:/g, '\n'), drop(/["{}:]|,(?=")/g)];
    await fc.assert(
      fc.asyncProperty(submissions.filter(plainIds), styles, fc.nat(), fc.nat(), async (rows, given, kind, place) => {
        const style = { ...given, locale: 'plain', timed: false };
        const pick = (places) => places[place % places.length];
        await check(json[kind % json.length](jsonLines(rows, style), 0, pick), rows, style);
      }),
      runs(200),
    );
  });

  test.each(['gzipped UTF-16', 'a workbook', 'Parquet'])('as %s that is cut off', async (shape) => {
    await fc.assert(
      fc.asyncProperty(submissions, styles, fc.nat(), async (rows, style, place) => {
        const bytes = SHAPES[shape](rows, style);
        await check(bytes.subarray(0, 4 + (place % (bytes.length - 4))), rows, style);
      }),
      runs(15),
    );
  });
});

describe('a file of many stretches', () => {
  const HEADER = 'tradeId,tradeDate,cusip,buyer,seller,quantity,price,comment';
  const trade = (tradeId, price = '1.5') => ({
    ...{ type: 'Trade', tradeId, tradeDate: '2021-01-25', cusip: '36467W109', buyer: '0101', seller: '0202' },
    ...{ quantity: 1, price },
  });
  const line = (row, comment = '') => `${Object.values(row).slice(1).join()},${comment}\n`;

  test('falls into the same batches despite odd rows, halves those that are too large, and keeps its lines', async () => {
    const idOf = (row) => `${((row * 2654435761) % 2 ** 32).toString(36)}-of-a-long-id-${row}x`;
    const rows = Array.from({ length: BATCH_ROWS + 2 }, (_, row) => trade(idOf(row)));
    const text = `${HEADER}\n\n,,,\n${HEADER}\n${rows.map((row) => line(row)).join('')}`;
    const { events } = await read(text);
    expect(digests(events)).toEqual(expected(rows));
    expect(events.map(({ placeOf }) => placeOf(0).line)).toEqual([5, 5 + BATCH_ROWS / 2, 5 + BATCH_ROWS]);
    await expect(read(text + line(trade('x', '12x')))).rejects.toThrow(`line ${BATCH_ROWS + 7}, field price`);
  });

  test('is not cut inside a quoted cell or a JSON string', async () => {
    const rows = Array.from({ length: 30 }, (_, row) => trade(`T${row}`));
    const lines = defaultTuning().chunkBytes / 128;
    const long = await read(
      `${HEADER}\n${rows.map((row) => line(row, `"${'T0,2021-01-25\n'.repeat(lines)}"`)).join('')}`,
    );
    expect(digests(long.events)).toEqual(expected(rows));
    expect(long.lines()).toEqual(rows.map((_, row) => 2 + row * (lines + 1)));

    const braced = Array.from({ length: 400 }, (_, row) => trade(`${'},{'.repeat(20)}${row}`));
    expect(await eventsIn(JSON.stringify(braced))).toEqual(expected(braced));
  });

  test('is read again if its decimal mark shows only at the end', async () => {
    const rows = [...Array.from({ length: 500 }, (_, row) => trade(`T${row}`, '1125')), trade('last', '2.5')];
    const text = `${HEADER}\n${rows.map((row) => line(row)).join('')}`.replaceAll(',', '\t');
    expect(await eventsIn(text.replace('2.5', '2,5').replaceAll('\t1125', '\t1.125'))).toEqual(expected(rows));
  });

  test('is read as Windows-1252 if that shows only at the end', async () => {
    const text = `${HEADER}\n${line(trade('x'), 'x'.repeat(defaultTuning().chunkBytes / 2)).repeat(5)}${line(trade('é'))}`;
    const novate = await Novate.open(':memory:');
    const { notes, refusals } = await novate.submitFile({ name: 'late', content: [Buffer.from(text, 'latin1')] });
    expect([notes[0], refusals.at(-1).id]).toEqual(['it is not UTF-8, and was read as Windows-1252', 'é']);
  });

  test('is refused without reading on', async () => {
    const progress = [];
    const text = `${HEADER}\n${line(trade('x', '12x'))}${line(trade('y')).repeat(5000)}`;
    await expect(read(text, { onProgress: (bytes) => progress.push(bytes) })).rejects.toThrow('line 2, field price');
    expect(progress).toEqual([]);
  });
});
