import assert from 'node:assert';
import { ApolloClient } from '@apollo/client';
import { createLink, RecordgateCache } from 'recordgate/apollo';
import * as api from './api.js';

const {
  RECORDGATE_URL: url = 'http://localhost:4000/graphql',
  RECORDGATE_KEY: key,
  TOKEN: token,
} = process.env;
const apollo = new ApolloClient({ link: createLink({ url, key, token }), cache: new RecordgateCache() });

// A board, its columns and their cards in one request.
const cards = ['A', 'B', 'C', 'D', 'E'].map((title) => ({ title }));
const columns = [{ title: 'To do', cards: { create: cards } }, { title: 'Done' }];
const { data: created } = await apollo.mutate({
  mutation: api.CreateBoardDocument,
  variables: { data: { title: 'Launch', columns: { create: columns } } },
});
assert(created);
const {
  id,
  columns: [todo, done],
} = created.createBoard;
const [a, b, c, d, e] = todo.cards.map((card) => card.id);

// Only the first call asks the gateway. After that, the mutations' answers keep the cache right.
async function show() {
  const { data } = await apollo.query({ query: api.BoardDocument, variables: { id } });
  const lines = data?.board?.columns.map(({ title, cards }) =>
    [`${title}:`, ...cards.map((card) => card.title)].join(' '),
  );
  console.log(lines?.join(' | ') ?? 'No board');
}
await show();

await apollo.mutate({ mutation: api.MoveCardDocument, variables: { card: b, from: todo.id, to: done.id } });
await apollo.mutate({ mutation: api.ReorderDocument, variables: { column: todo.id, cards: [e, a, d, c] } });
await show();

// From the card's end, `connect` replaces its column. One write can move it and tag it.
const { data: changed } = await apollo.mutate({
  mutation: api.ChangeCardDocument,
  variables: { id: b, data: { column: { connect: todo.id }, tags: { create: [{ name: 'urgent' }] } } },
  refetchQueries: [{ query: api.BoardDocument, variables: { id } }],
  awaitRefetchQueries: true,
});
assert(changed);
const [urgent] = changed.updateCard.tags;
await apollo.mutate({
  mutation: api.ChangeCardDocument,
  variables: { id: a, data: { tags: { connect: [urgent.id] } } },
});
await show();

// Each page joins those in the cache: after them going forwards, and before them going backwards.
for (const size of [{ first: 2 }, { last: 2 }]) {
  const variables = { column: todo.id, ...size };
  const watched = apollo.watchQuery({ query: api.PageDocument, variables });
  const watching = watched.subscribe(() => {});
  await watched.refetch();
  for (;;) {
    const column = apollo.readQuery({ query: api.PageDocument, variables })?.column;
    assert(column);
    const { edges, pageInfo } = column.cardsConnection;
    console.log(edges.map(({ node }) => node.title).join(' '));
    if (!(size.first ? pageInfo.hasNextPage : pageInfo.hasPreviousPage)) break;
    await watched.fetchMore({
      variables: size.first ? { after: pageInfo.endCursor } : { before: pageInfo.startCursor },
    });
  }
  watching.unsubscribe();
}

await apollo.mutate({ mutation: api.DeleteBoardDocument, variables: { id } });
await show();
const { data: left } = await apollo.query({ query: api.TotalsDocument });
console.log(
  `${left?.searchColumn.total} columns, ${left?.searchCard.total} cards, ${left?.searchTag.total} tag`,
);
