// What one more instruction costs, as those on file for one security grow.
import { addDays } from '../dist/events/dates.js';
import { Novate } from '../dist/src/index.js';
import { calendarOf } from '../dist/src/rules/calendar/calendar.js';
import { number, printTable, timed } from './support.mjs';
import { cusips, members } from './workload.mjs';

const [cusip] = cusips;
const novate = await Novate.open(':memory:');
await novate.submit([
  { type: 'Security', cusip },
  ...members.map((member) => ({ type: 'Member', member, name: member })),
]);
const calendar = calendarOf(await novate.books());
const dates = Array.from({ length: 2400 }, (_, day) => addDays('2021-01-01', day)).filter((date) =>
  calendar.isSettlementDay(date),
);
const instruction = (serial) => ({
  type: 'Exemption',
  member: members[serial % 150],
  cusip,
  date: dates[Math.floor(serial / 150)],
  level: 1,
});

const costs = [];
for (let filed = 0; filed <= 200_000; filed += 1000) {
  const { seconds } = await timed(() =>
    novate.submit(Array.from({ length: 1000 }, (_, at) => instruction(filed + at))),
  );
  costs.push(1000 * seconds);
}
const least = (from) => Math.min(...costs.slice(from, from + 5));
printTable(
  ['Instructions on file', 'Microseconds each', 'Against the first row'],
  [1, 20, 196].map((from) => [
    `${number(1000 * from)} to ${number(1000 * (from + 5))}`,
    number(least(from)),
    number(least(from) / least(1), 2),
  ]),
);
await novate.close();
