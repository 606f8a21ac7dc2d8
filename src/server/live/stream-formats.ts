import type { ExecutionResult } from 'graphql';
import { HttpRefusal } from '../responses.js';

/** How a subscription is written into one HTTP response. */
export interface StreamFormat {
  readonly contentType: string;
  readonly opening: string;
  readonly heartbeat: string;
  result(result: ExecutionResult): string;
  readonly complete: string;
  /** Ends the stream in such a way that a client which can reconnect will do so. */
  interrupted(errors: ExecutionResult): string;
}

/**
 * Server-sent events as `graphql-sse` has them, with one connection for each operation. When `EventSource`
 * reconnects it sends the last `id` back, which resumes a feed.
 */
const EVENTS: StreamFormat = {
  contentType: 'text/event-stream; charset=utf-8',
  opening: ':\n\n',
  heartbeat: ':\n\n',
  result: (result) =>
    `event: next\n${result.extensions?.cursor ? `id: ${result.extensions.cursor}\n` : ''}data: ${JSON.stringify(result)}\n\n`,
  complete: 'event: complete\ndata:\n\n',
  interrupted: (errors) => `: ${JSON.stringify(errors)}\n\n`,
};

const part = (body: object): string =>
  `\r\ncontent-type: application/json\r\n\r\n${JSON.stringify(body)}\r\n--graphql`;

/** Apollo's multipart protocol, which its plain `HttpLink` asks for. */
const PARTS: StreamFormat = {
  contentType: 'multipart/mixed; boundary="graphql"; subscriptionSpec="1.0"',
  opening: '\r\n--graphql',
  heartbeat: part({}),
  result: (payload) => part({ payload }),
  complete: '--\r\n',
  interrupted: ({ errors }) => `${part({ payload: null, errors })}--\r\n`,
};

export function streamFormatFor(accept = '*/*'): StreamFormat {
  if (/multipart\/mixed[^,]*subscriptionSpec/i.test(accept)) return PARTS;
  if (/text\/(event-stream|\*)|\*\/\*/i.test(accept)) return EVENTS;
  throw new HttpRefusal(
    406,
    'A subscription has many answers. Send Accept: text/event-stream, or open a WebSocket with graphql-ws.',
  );
}
