import { expect, test } from '@jest/globals';
import { ABC, House, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';

const { file } = scratch();
const SCREENER = `Symbol,Name,Last Sale,Net Change,% Change,Market Cap,Country
XYZ,Xyz Inc.,$117.78,-1.52,-1.274%,"1,177,800,059.00",United States
ABC,Abc Warrants,$0.50,0.01,2%,,United States
NOPE,Unlisted,$22.11,0.10,0.454%,4110903146.00,
`;

async function counted(text, options) {
  const house = await House.open();
  const { notes, refused } = await house.novate.submitFile(file('counts.csv', text), options);
  const counts = (await house.events({ types: ['SharesCounted'] })).map(({ data }) =>
    Object.values(data).sort().join(' '),
  );
  return { counts, refused, notes: notes.join('; ') };
}

test("Nasdaq's screener needs a date, and what it cannot give is counted", async () => {
  await expect(counted(SCREENER)).rejects.toThrow('pass --date');
  expect(await counted(SCREENER, { date: '2020-12-22' })).toEqual({
    counts: [`10000001 2020-12-22 ${XYZ}`],
    refused: 0,
    notes: expect.stringMatching(/1 row for a security that the log does not list.*1 rows? that gives? no count/),
  });
});

test.each([
  { text: 'Ticker,As Of,Shares Outstanding\nabc,1/29/2021,"5,000,000"\n' },
  { text: 'snapshot_date,symbol,shares,name\n2021-01-29,ABC,5000000,Abc\n', as: 'SharesOutstanding' },
  { text: `cusip,date,quantity\n${ABC},2021-01-29,5000000\n36467W109,2021-01-29,7\n`, as: 'SharesOutstanding' },
])('a table of counts: $text', async ({ text, as }) => {
  expect(await counted(text, { as })).toMatchObject({ counts: [`2021-01-29 5000000 ${ABC}`], refused: 0 });
});

test('a list of holdings is not taken for counts', async () => {
  await expect(counted(`cusip,date,quantity\n${ABC},2021-01-29,500\n`)).rejects.toThrow('pass --as');
});
