// Value at risk worked out the long way, sharing nothing with the engine.

/** `closes` are in order, one a trading day; null where there is none. */
function returnsOf(closes) {
  const filled = [];
  for (const close of closes) filled.push(close ?? filled.at(-1) ?? null);
  return filled
    .slice(1)
    .map((close, index) => (filled[index] === null ? 0 : close / filled[index] - 1))
    .slice(-253);
}

/** Positions are `{ quantity, closes, etp }`, in dollars. The answer is in cents, rounded up. */
export function plainValueAtRisk(positions, form) {
  const values = positions.map(({ quantity, closes }) =>
    Math.round(quantity * closes.findLast((close) => close !== null) * 100),
  );
  const returns = positions.map(({ closes }) => returnsOf(closes));
  const profits = returns[0].map((_, day) =>
    values.reduce((total, value, index) => total + value * returns[index][day], 0),
  );
  const charge = (weights) => {
    const variance =
      profits.reduce((total, profit, day) => total + weights[day] * profit ** 2, 0) / weights.reduce((a, b) => a + b);
    return 2.649492 * Math.sqrt(3 * variance);
  };
  const ewma = charge(profits.map((_, day) => 0.97 ** (profits.length - 1 - day)));
  const even = charge(profits.map(() => 1));

  const gross = values.reduce((total, value) => total + Math.abs(value), 0);
  const [largest = 0, second = 0] = values
    .filter((_, index) => !positions[index].etp)
    .map(Math.abs)
    .sort((a, b) => b - a);
  if (form === 'ewma') return Math.ceil(ewma);
  if (form === 'highest') return Math.ceil(Math.max(ewma, even, largest > 0.3 * gross ? largest / 10 : 0));
  return Math.ceil(Math.max(ewma, even) + (largest + second > 0.3 * gross ? largest / 10 + second / 20 : 0));
}

const mean = (latestFirst) =>
  latestFirst.slice(0, 100).reduce((total, cents, back) => total + cents * 0.97 ** back, 0) /
  ((1 - 0.97 ** 100) / 0.03);

/** Each day's add-ons, from each day's volatility charge and the three-day loss that followed. All in cents. */
export function plainAddOns(volatility, losses) {
  const days = [];
  for (const today of volatility.keys()) {
    const rises = volatility.slice(1, today + 1).map((cents, before) => Math.max(0, cents - volatility[before]));
    const known = days.slice(0, Math.max(0, today - 3));
    const differential = Math.ceil(mean(rises.reverse()));
    const coverage = Math.ceil(
      mean(known.map((then, day) => Math.max(0, losses[day] - volatility[day] - then.differential)).reverse()),
    );
    const short = known
      .map((then, day) => losses[day] - volatility[day] - then.differential - then.coverage)
      .filter((cents) => cents > 0);
    const backtesting = short.length > known.length / 100 ? (short.sort((a, b) => b - a)[2] ?? 0) : 0;
    days.push({ differential, coverage, backtesting });
  }
  return days;
}
