import { errorFunction } from 'simple-statistics';

/** Kupiec's proportion-of-failures test (1995): could so many exceedances come from the target rate? */
export function kupiec(days: number, exceedances: number, targetRate: number): { statistic: number; pValue: number } {
  const term = (count: number, probability: number): number => (count === 0 ? 0 : count * Math.log(probability));
  const logLikelihood = (rate: number): number => term(exceedances, rate) + term(days - exceedances, 1 - rate);
  const statistic = Math.max(0, 2 * (logLikelihood(exceedances / days) - logLikelihood(targetRate)));
  // Chi-squared with one degree of freedom.
  return { statistic, pValue: Math.min(1, 1 - errorFunction(Math.sqrt(statistic / 2))) };
}
