// DuckDB, Spark and Hive keep a partition's column only in the name of its folder, as in `trade_date=2024-06-03/`.

import { headerKey } from '../fields.ts';
import type { TablePlan } from '../tokenizer/protocol.ts';
import type { Table, TableRow } from './table.ts';
import { isBlank } from './table.ts';

const NO_VALUE = /^(__HIVE_DEFAULT_PARTITION__|NULL|)$/;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The columns that the folders of a path give, each with its value. */
export type Partition = ReadonlyMap<string, string | undefined>;

export function partitionOf(path: string): Partition {
  const folders = path.split(/[\\/]|(?<=\.zip):/i).slice(0, -1);
  return new Map(
    folders.flatMap((folder) => {
      const [, name, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
      return name === undefined ? [] : [[decoded(name), NO_VALUE.test(value) ? undefined : decoded(value)]];
    }),
  );
}

/** The table with a partition's columns after its own. A column of its own wins. */
export function withPartition(table: Table, partition: Partition): Table {
  const added = [...partition].filter(([name]) => !table.header.some((own) => headerKey(own) === headerKey(name)));
  if (added.length === 0) return table;
  const width = table.header.length;
  const values = added.map(([, value]) => value);
  const widened = (row: TableRow): TableRow => (isBlank(row) ? row : { ...row, cells: [...row.cells, ...values] });
  const constants = values.map((value) => ({ codes: 2, distinct: [undefined, undefined, value] }));
  const [inFile, asked] = [new WeakMap<TablePlan, TablePlan>(), new WeakMap<TablePlan, TablePlan>()];

  function planOfFile(plan: TablePlan): TablePlan {
    const own = inFile.get(plan) ?? {
      ...plan,
      columns: plan.columns.map((each) => (each.column < width ? each : { ...each, column: -1 })),
    };
    inFile.set(plan, own);
    asked.set(own, plan);
    return own;
  }

  return {
    ...table,
    header: [...table.header, ...added.map(([name]) => name)],
    below: table.below.map(widened),
    async *blocks(planNow, tuning) {
      const ownPlan = (plan = planNow()) => plan && planOfFile(plan);
      for await (const block of table.blocks(() => ownPlan(), tuning)) {
        const plan = block.plan && asked.get(block.plan);
        const columns = block.columns.map(
          (column, index) => constants[(plan?.columns[index].column ?? -1) - width] ?? column,
        );
        yield { ...block, plan, columns, rowAt: (row) => widened(block.rowAt(row)) };
      }
    },
  };
}
