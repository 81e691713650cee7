import { Command } from 'commander';
import { manifest } from '../manifest.ts';

const HELP = `
Examples:
  novate simulate
  novate replay 2014-02-05
  novate report money --date 2014-02-05

Exit codes: 0 done; 1 an audit, a reconciliation or the store failed; 2 wrong usage or unreadable input; 3 recorded, with refusals.`;

async function explain() {
  const subjects = [
    (await import('./commands/explain-allocation.ts')).addExplainAllocation,
    (await import('./commands/explain-margin.ts')).addExplainMargin,
    (await import('./commands/explain-obligation.ts')).addExplainObligation,
    (await import('./commands/explain-threshold.ts')).addExplainThreshold,
  ];
  return (program: Command) => {
    const parent = program
      .command('explain')
      .description('Say why, citing the rule.')
      .addHelpText('after', '\nExamples:\n  novate explain allocation --date 2021-01-28 --cusip 36467W109');
    for (const add of subjects) add(parent);
  };
}

/** In the order of the help. Loading only the command that is asked for shortens every start. */
const COMMANDS = new Map<string, () => Promise<(program: Command) => void>>([
  ['margin', async () => (await import('./commands/margin.ts')).addMargin],
  ['reconcile', async () => (await import('./commands/reconcile.ts')).addReconcile],
  ['submit', async () => (await import('./commands/submit.ts')).addSubmit],
  ['settle', async () => (await import('./commands/settle.ts')).addSettle],
  ['report', async () => (await import('./commands/report.ts')).addReport],
  ['replay', async () => (await import('./commands/replay.ts')).addReplay],
  ['verify', async () => (await import('./commands/verify.ts')).addVerify],
  ['attest', async () => (await import('./commands/attest.ts')).addAttest],
  ['key', async () => (await import('./commands/attest.ts')).addKey],
  ['explain', explain],
  ['what-if', async () => (await import('./commands/what-if.ts')).addWhatIf],
  ['stress', async () => (await import('./commands/stress.ts')).addStress],
  ['backtest', async () => (await import('./commands/backtest.ts')).addBacktest],
  ['calibrate', async () => (await import('./commands/calibrate.ts')).addCalibrate],
  ['events', async () => (await import('./commands/events.ts')).addEvents],
  ['publish', async () => (await import('./commands/publish.ts')).addPublish],
  ['export', async () => (await import('./commands/export.ts')).addExport],
  ['serve', async () => (await import('./commands/serve.ts')).addServe],
  ['token', async () => (await import('./commands/token.ts')).addToken],
  ['copy', async () => (await import('./commands/copy.ts')).addCopy],
  ['simulate', async () => (await import('./commands/simulate.ts')).addSimulate],
  ['rulebook', async () => (await import('./commands/rulebook.ts')).addRulebook],
  ['upgrade', async () => (await import('./commands/upgrade.ts')).addUpgrade],
]);

/** With every command, unless `only` names one. */
export async function buildProgram(only = ''): Promise<Command> {
  const { version, description } = manifest;
  const program = new Command('novate')
    .description(description)
    .version(version)
    .exitOverride()
    .addHelpText('after', HELP);
  const named = COMMANDS.get(only);
  for (const load of named ? [named] : COMMANDS.values()) (await load())(program);
  return program;
}
