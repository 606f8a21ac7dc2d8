import type { SearchResult } from '../../domain/search/search.js';
import type { Link, StoredRecord } from '../../store/document.js';
import { builder } from '../builder.js';

// These types refer to each other, so they are named here and given their fields in their own files.
export const RecordRef = builder.objectRef<StoredRecord>('Record');
export const RelationshipRef = builder.objectRef<Link>('Relationship');
export const SearchResultRef = builder.objectRef<SearchResult>('SearchResult');
