// Reading the console as its user does.

/** Waits until nothing is loading. An answer may start further questions, so it looks again. */
export async function settled(page) {
  const busy = page.locator('[aria-busy=true]');
  do {
    await busy.first().waitFor({ state: 'detached' });
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  } while ((await busy.count()) > 0);
}

export async function column(page, table, name) {
  await page.locator(`[data-table=${table}]`).waitFor();
  await settled(page);
  const index = (await page.locator(`[data-table=${table}] th`).allInnerTexts()).findIndex(
    (text) => text.replace(/\s[↑↓]/, '') === name,
  );
  if (index < 0) throw new Error(`the table ${table} has no column ${name}`);
  return page.locator(`[data-table=${table}] td:nth-child(${index + 1})`).allInnerTexts();
}

export const card = (page, title) => page.locator('.card', { has: page.getByRole('heading', { name: title }) });

export const chart = (page, title) => page.getByRole('img', { name: `Chart: ${title}` });

/** A chart's legend, by label, once it shows the point that is expected. */
export async function legend(page, title, point) {
  const rows = chart(page, title).locator('.u-series');
  await rows.first().getByText(point, { exact: true }).waitFor();
  await settled(page);
  return Object.fromEntries(
    await rows.evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent))),
  );
}

/** Which of a chart's points have a colour painted over them. */
export async function painted(page, title, points, colour) {
  const indexes = await chart(page, title).evaluate(
    (frame, [count, sought]) => {
      const canvas = frame.querySelector('canvas');
      const { offsetLeft, offsetWidth } = frame.querySelector('.u-over');
      return [...Array(count).keys()].filter((index) => {
        const x = offsetLeft + ((index + 0.5) * offsetWidth) / count;
        const { data } = canvas.getContext('2d').getImageData(x, 0, 3, canvas.height);
        const view = new DataView(data.buffer);
        return [...Array(data.length / 4).keys()].some((pixel) => view.getUint32(4 * pixel) === sought);
      });
    },
    [points.length, Number.parseInt(`${colour.slice(1)}ff`, 16)],
  );
  return indexes.map((index) => points[index]);
}

export async function search(page, text) {
  await page.getByRole('searchbox').fill(text);
  await page.keyboard.press('Enter');
}
