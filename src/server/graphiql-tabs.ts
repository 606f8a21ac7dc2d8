// Lines are short, because the editor has half a screen and does not wrap them.

const IMPORT = `# Run the tabs from left to right: Ctrl+Enter.
# Every object becomes a record. With mergeBy,
# running this twice changes nothing.
mutation Import {
  importJson(input: {
    label: "PRODUCT"
    data: [
      {
        sku: "boot", title: "Hill boot"
        price: 140, stock: 8
        maker: { name: "Fellside" }
        SIZE: [{ uk: 8, qty: 3 }, { uk: 9, qty: 5 }]
      }
      {
        sku: "sandal", title: "River sandal"
        price: 45, stock: 2
        SIZE: [{ uk: 6, qty: 2 }]
      }
    ]
    options: { mergeBy: ["sku"] }
  }) {
    created
    updated
    relationships
  }
}

# If the gateway has keys, give each tab Headers:
# { "X-API-Key": "..." }
`;

const SEARCH = `# Inline, $gte is spelled _gte.
# A label as a key filters by related records.
query Search {
  search(query: {
    labels: ["PRODUCT"]
    where: {
      price: { _gte: 40 }
      SIZE: { _alias: "$size", qty: { _gt: 0 } }
    }
    select: {
      title: "$record.title"
      pairs: { _sum: "$size.qty" }
    }
    orderBy: { pairs: desc }
  }) {
    total
    rows
  }
}
`;

const TREE = `# tree gives back what was imported.
# related lets you choose the shape.
query Tree {
  findOne(query: {
    labels: ["PRODUCT"]
    where: { sku: "boot" }
  }) {
    tree
    largest: related(
      label: "SIZE"
      orderBy: { uk: desc }
      limit: 1
    ) {
      uk: value(name: "uk")
    }
  }
}
`;

const TRANSACTION = `# All of it happens or none. The assert locks
# the product, so it is never oversold.
mutation Transaction {
  transactionOperations(operations: [
    { id: "boot", assert: {
      query: {
        labels: ["PRODUCT"]
        where: { sku: "boot", stock: { _gte: 3 } }
      }
      message: "Not enough boots left."
    } }
    { update: {
      id: "$ref:boot", decrement: { stock: 3 }
    } }
    { id: "order", create: {
      label: "ORDER"
      data: { qty: 3, unitPrice: "$ref:boot.price" }
    } }
    { attach: {
      source: "$ref:order", targets: ["$ref:boot"]
      type: "CONTAINS"
    } }
  ]) {
    action
    records { data }
  }
}
`;

const MODELS = `# Models give the project a typed API.
# These are inferred from what is stored.
mutation Models {
  inferModels(
    labels: ["PRODUCT", "SIZE"]
    apply: true
  ) {
    typeName
    fields { name type }
  }
}
`;

const TYPED = `# The tab Models made these fields. So that the
# editor knows them, reload the schema with the
# round arrows at the bottom left.
query Typed {
  searchProduct(
    where: { SIZE: { uk: { _gte: 8 } } }
    orderBy: { price: desc }
  ) {
    records {
      title
      price
      SIZE { uk qty }
    }
  }
}
`;

const RULE = `# Users get only what a rule allows. Here it is
# the title and price of what costs under 100.
# This REPLACES any rules that the project has.
mutation Rule {
  defineRules(input: {
    records: [{
      label: "PRODUCT"
      allow: [READ]
      where: { price: { _lt: 100 } }
      fields: ["title", "price"]
    }]
  })
}
`;

const USER = `# This tab has the header X-Act-As, so it runs
# as the user Ann, under the rule just made.
query User {
  me
  search(query: { labels: ["PRODUCT"] }) {
    records { data }
  }
}
`;

const LIVE = `# A subscription is a query that stays current.
# Start it, then run the tab Transaction in a
# second window, and watch the stock fall.
subscription Live {
  searchProduct(orderBy: { title: asc }) {
    records { title stock }
  }
}
`;

/** What GraphiQL opens on. */
export const TABS: readonly { readonly query: string; readonly headers?: string }[] = [
  ...[IMPORT, SEARCH, TREE, TRANSACTION, MODELS, TYPED, RULE].map((query) => ({ query })),
  { query: USER, headers: JSON.stringify({ 'X-Act-As': '{"sub": "ann"}' }, null, 2) },
  { query: LIVE },
];
