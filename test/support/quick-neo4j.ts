/**
 * The suite mostly plans new statements, which the optimising compiler makes three times as fast.
 * With less inlining and loop work than usual, that compiler is done in seconds instead of minutes.
 * What it has compiled is kept, and the heap starts large, which spares the early full collections.
 */
export const SHORT_LIVED_JVM = [
  '-XX:MaxInlineLevel=4',
  '-XX:FreqInlineSize=100',
  '-XX:InlineSmallCode=800',
  '-XX:LoopOptsCount=5',
  '-XX:LoopUnrollLimit=0',
  '-XX:-UseSuperWord',
  '-XX:ReservedCodeCacheSize=256m',
  '-XX:-MethodFlushing',
  '-XX:InitialRAMPercentage=8',
  '-Xmn512m',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:-BytecodeVerificationRemote',
  ...(process.platform === 'linux' ? ['-XX:+UseTransparentHugePages'] : []),
];
/** Neo4j would plan a statement again for each size of parameter, whenever the data has doubled, and after 1,000 others. */
export const PLAN_ONCE = {
  'internal.cypher.use_parameter_size': 'false',
  'dbms.cypher.min_replan_interval': '1h',
  'server.memory.query_cache.per_db_cache_num_entries': '4000',
};
/** A gateway's setting. On a busy machine, a fresh Neo4j can plan a statement for longer than a user may wait. */
export const PATIENT_USERS = { RECORDGATE_USER_TIMEOUT_MS: '100000' };
