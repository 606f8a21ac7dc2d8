import { basename, extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

export interface Asset {
  readonly type: string;
  readonly body: Uint8Array;
}

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
};

/** Builds the page in memory, and gives its files by URL path. */
export async function bundlePage(key: string): Promise<Map<string, Asset>> {
  const { outputFiles } = await build({
    absWorkingDir: fileURLToPath(new URL('page', import.meta.url)),
    entryPoints: ['index.html', 'style.css', 'main.ts'],
    loader: { '.html': 'copy' },
    define: { API_KEY: JSON.stringify(key) },
    bundle: true,
    format: 'esm',
    outdir: 'out',
    write: false,
  });
  return new Map(
    outputFiles.map(({ path, contents }) => [
      `/${basename(path).replace('index.html', '')}`,
      { type: `${TYPES[extname(path)]}; charset=utf-8`, body: contents },
    ]),
  );
}
