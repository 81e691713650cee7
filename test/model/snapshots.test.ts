// An intraday snapshot may be saved after any commit, so books must lose nothing by being saved there.
import { expect, test } from '@jest/globals';
import { submissionSchema } from '../../events/vocabulary.ts';
import { Books } from '../../projections/books.ts';
import { Writer } from '../../src/engine/writing/writer.ts';
import { packAll } from '../../src/files/columns/pack-all.ts';
import { Novate } from '../../src/index.ts';
import { historyOf } from './simulation/history.ts';

const seeds = Array.from({ length: Number(process.env.NOVATE_RUNS || 2) }, (_, place) => place + 1);

async function hashAfter(submissions, between) {
  const { log } = await Novate.open(':memory:');
  let books;
  for (const packed of packAll(submissions)) {
    books = await new Writer(log, books).work(async (session) => {
      await session.submit(packed);
      return between(session.books);
    });
  }
  return (await log.tipAt(await log.end())).hash;
}

test.each(seeds)('history %i is decided alike from books that are saved and restored at every step', async (seed) => {
  const submissions = historyOf(seed).map(({ submission }) => submissionSchema.parse(submission));
  expect(await hashAfter(submissions, (books) => Books.restore(books.snapshot(), books.position))).toBe(
    await hashAfter(submissions, (books) => books),
  );
});
