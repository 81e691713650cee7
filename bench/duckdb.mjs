// What an analyst would write instead: the netting alone, with exact decimals.
import { DuckDBInstance } from '@duckdb/node-api';

/** One scan. Of the forms tried (this, a union of two scans, and a union over a materialized scan) it is the fastest. */
const netting = (source) => `CREATE OR REPLACE TEMP TABLE net AS
  SELECT cusip, CASE sign WHEN 1 THEN buyer ELSE seller END AS member, sum(sign * quantity) AS quantity, sum(sign * money) AS money
  FROM (SELECT *, round(quantity * price, 2) AS money FROM ${source}), (VALUES (1), (-1)) AS side(sign)
  GROUP BY ALL`;

/** `file` is the SQL that reads the trades. */
export async function duckdb(file) {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  return {
    load: () => connection.run(`CREATE TABLE trades AS SELECT * FROM ${file}`),
    saveAsParquet: (path) => connection.run(`COPY (FROM ${file}) TO '${path}' (FORMAT parquet)`),
    netFromFile: () => connection.run(netting(file)),
    netFromTable: () => connection.run(netting('trades')),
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
