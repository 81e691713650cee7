// What an analyst would write instead: the netting alone, with exact decimals.

import { DuckDBInstance } from '@duckdb/node-api';
import { timed } from './support.mjs';

const priced = (source) =>
  `(SELECT cusip, buyer, seller, quantity, round(quantity * price, 2) AS money FROM ${source})`;

/** Which is fastest depends on the source, so the benchmark tries them all. */
const FORMS = {
  'cross join': (source) => `
    SELECT cusip, CASE sign WHEN 1 THEN buyer ELSE seller END AS member,
      sum(sign * quantity) AS quantity, sum(sign * money) AS money
    FROM ${priced(source)}, (VALUES (1), (-1)) AS side(sign) GROUP BY ALL`,
  'grouping sets': (source) => `
    SELECT cusip, coalesce(buyer, seller) AS member,
      sum(if(buyer IS NULL, -quantity, quantity)) AS quantity, sum(if(buyer IS NULL, -money, money)) AS money
    FROM (SELECT cusip, buyer, seller, sum(quantity) AS quantity, sum(money) AS money
      FROM ${priced(source)} GROUP BY GROUPING SETS ((cusip, buyer), (cusip, seller))) GROUP BY ALL`,
  'union all': (source) => `
    SELECT cusip, member, sum(quantity) AS quantity, sum(money) AS money
    FROM (SELECT cusip, buyer AS member, quantity, money FROM ${priced(source)}
      UNION ALL SELECT cusip, seller, -quantity, -money FROM ${priced(source)}) GROUP BY ALL`,
};

/** `file` is the SQL that reads the trades. */
export async function duckdb(file) {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  const fastest = new Map();
  const net = (form, source) =>
    timed(() => connection.run(`CREATE OR REPLACE TEMP TABLE net AS ${FORMS[form](source)}`));

  /** The first call tries every form, and the later ones repeat the fastest. */
  async function netAtBest(source) {
    let best;
    for (const form of fastest.get(source) ?? Object.keys(FORMS)) {
      const { seconds } = await net(form, source);
      if (!best || seconds < best.seconds) best = { seconds, form };
    }
    fastest.set(source, [best.form]);
    return best;
  }

  return {
    load: () => connection.run(`CREATE TABLE trades AS SELECT * FROM ${file}`),
    saveAsParquet: (path) => connection.run(`COPY (FROM ${file}) TO '${path}' (FORMAT parquet)`),
    netFromFile: () => netAtBest(file),
    netFromTable: () => netAtBest('trades'),
    /** Against Novate's trade-summary report. */
    async compare(report) {
      const types = `{member: 'VARCHAR', cusip: 'VARCHAR', money: 'DECIMAL(38,2)'}`;
      const result = await connection.runAndReadAll(`
        WITH ours AS (SELECT cusip, member, quantity, money FROM read_csv('${report}', types = ${types})),
          theirs AS (FROM net WHERE quantity <> 0 OR money <> 0)
        SELECT (SELECT count(*) FROM theirs), (SELECT count(*) FROM ((FROM ours EXCEPT FROM theirs) UNION ALL (FROM theirs EXCEPT FROM ours)))`);
      const [positions, differing] = result.getRows()[0].map(Number);
      return { positions, differing };
    },
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
