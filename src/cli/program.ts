import { Command } from 'commander';
import { manifest } from '../manifest.ts';
import { addBacktest } from './commands/backtest.ts';
import { addCalibrate } from './commands/calibrate.ts';
import { addCopy } from './commands/copy.ts';
import { addEvents } from './commands/events.ts';
import { addExplainAllocation } from './commands/explain-allocation.ts';
import { addExplainMargin } from './commands/explain-margin.ts';
import { addExplainObligation } from './commands/explain-obligation.ts';
import { addExport } from './commands/export.ts';
import { addReplay } from './commands/replay.ts';
import { addReport } from './commands/report.ts';
import { addRulebook } from './commands/rulebook.ts';
import { addServe } from './commands/serve.ts';
import { addSettle } from './commands/settle.ts';
import { addSimulate } from './commands/simulate.ts';
import { addStress } from './commands/stress.ts';
import { addSubmit } from './commands/submit.ts';
import { addToken } from './commands/token.ts';
import { addWhatIf } from './commands/what-if.ts';

const HELP = `
Examples:
  novate simulate
  novate replay 2014-02-05
  novate report money --date 2014-02-05

Exit codes: 0 done; 1 an audit or the store failed; 2 wrong usage or unreadable input; 3 recorded, with refusals.`;

export function buildProgram(): Command {
  const { version, description } = manifest;
  const program = new Command('novate')
    .description(description)
    .version(version)
    .exitOverride()
    .addHelpText('after', HELP);
  addSubmit(program);
  addSettle(program);
  addReport(program);
  addReplay(program);
  const explain = program
    .command('explain')
    .description('Say why, citing the rule.')
    .addHelpText('after', '\nExamples:\n  novate explain allocation --date 2021-01-28 --cusip 36467W109');
  addExplainAllocation(explain);
  addExplainMargin(explain);
  addExplainObligation(explain);
  addWhatIf(program);
  addStress(program);
  addBacktest(program);
  addCalibrate(program);
  addEvents(program);
  addExport(program);
  addServe(program);
  addToken(program);
  addCopy(program);
  addSimulate(program);
  addRulebook(program);
  return program;
}
