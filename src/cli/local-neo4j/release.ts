import { preview } from '../../common/errors.js';
import { StartupError } from '../../common/startup-error.js';

const DEFAULT_VERSION = '5.26.30';

/** A version of Neo4j, and what differs between versions in how it is run. */
export interface Release {
  readonly version: string;
  readonly oldestJava: number;
  readonly mainClass: string;
  readonly settings: Readonly<Record<string, string>>;
}

export function chooseRelease(env: NodeJS.ProcessEnv): Release {
  const version = env.RECORDGATE_NEO4J_VERSION || DEFAULT_VERSION;
  if (/^5\.26\.\d+$/.test(version)) {
    return { version, oldestJava: 17, mainClass: 'org.neo4j.server.CommunityEntryPoint', settings: {} };
  }
  if (/^20\d\d\.\d\d\.\d+$/.test(version)) {
    return {
      version,
      oldestJava: 21,
      mainClass: 'org.neo4j.server.Neo4jCommunity',
      settings: {
        'dbms.fleet_manager.enabled': 'false',
        'server.fleet_discovery.enabled': 'false',
        // Settings come and go from month to month; one that this release lacks must not stop it.
        'server.config.strict_validation.enabled': 'false',
      },
    };
  }
  throw new StartupError(
    `RECORDGATE_NEO4J_VERSION must be a full Neo4j version from 5.26 on, such as ${DEFAULT_VERSION} or ` +
      `2026.01.4, not ${preview(version)}.`,
  );
}
