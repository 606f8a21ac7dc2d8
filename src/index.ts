export { type ErrorCode, type ErrorDetails, RecordgateError } from './common/errors.js';
export type { Json, JsonObject } from './common/json.js';
export type { Limits } from './common/limits.js';
export type { Scope } from './domain/project/access.js';
export type { Outcome } from './domain/transactions/actions.js';
export type { ProcedureApi, RegisteredProcedure } from './domain/transactions/registered.js';
export { createGateway, type Gateway, type GatewayOptions } from './server/gateway.js';
export type { ApiKey } from './server/keys.js';
export type { StoredRecord } from './store/document.js';
