// Each layer may import only itself and the layers before it.
const LAYERS = [
  '^events/',
  '^projections/',
  '^src/rules/',
  '^src/(errors|first-few|package-files)\\.ts$',
  '^src/threads/',
  '^src/log/',
  '^src/files/',
  '^src/engine/',
  '^src/(audit|defaults|doubts|regulation-sho|reports|risk|feed|simulation)/',
  '^src/explain/',
  '^src/what-if/',
  '^src/(library/|firm/|(?!errors|first-few|package-files)[^/]+\\.ts$)',
  '^src/client/',
  '^src/server/',
  '^src/console/',
  '^src/cli/',
];

module.exports = {
  forbidden: [
    ...LAYERS.slice(0, -1).map((layer, index) => ({
      name: `layer-${index + 1}-imports-upwards`,
      severity: 'error',
      from: { path: layer },
      to: { path: LAYERS.slice(index + 1) },
    })),
    {
      name: 'no-cycles',
      severity: 'error',
      from: {},
      to: { circular: true },
    },
    {
      name: 'subscribers-need-no-node',
      comment: 'The vocabulary and the projections run anywhere.',
      severity: 'error',
      from: { path: '^(events|projections)/' },
      to: { pathNot: '^(events|projections|node_modules/(zod|immer|decimal\\.js))/' },
    },
    {
      name: 'rules-are-pure',
      comment: 'No I/O. SHA-256, for the draw, is all that rules take from Node.',
      severity: 'error',
      from: { path: '^src/rules/' },
      to: { pathNot: '^(events/|projections/|src/rules/|node_modules/zod/|crypto$)' },
    },
    { name: 'the-log-knows-no-rule', severity: 'error', from: { path: '^src/log/' }, to: { path: '^src/rules/' } },
    {
      name: 'netting-is-private',
      comment: 'Its scratch arrays are good only until the next batch.',
      severity: 'error',
      from: { pathNot: '^projections/(netting/|trades\\.ts$)|^src/threads/netting' },
      to: { path: '^projections/netting/(?!netting)' },
    },
    { name: 'unresolved', severity: 'error', from: {}, to: { couldNotResolve: true } },
    {
      name: 'development-only',
      severity: 'error',
      from: { pathNot: '^src/console/' },
      to: { dependencyTypes: ['npm-dev'], dependencyTypesNot: ['type-only'] },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'require', 'default'] },
  },
};
