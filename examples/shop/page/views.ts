import type { Category, Order, Product, Size } from './api.js';

const money = new Intl.NumberFormat('en-GB', { style: 'currency', currency: 'GBP' });

/** Strings become text nodes, so nothing that a record holds is ever read as HTML. */
function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

function branch(record: Category | Product | Size, details: Node[], children: Node[] = []): HTMLElement {
  const name = element('span', 'name', record.data.name);
  const row = element('div', 'row', element('span', `label ${record.label}`, record.label), name, ...details);
  return element('li', '', row, ...(children.length > 0 ? [element('ul', '', ...children)] : []));
}

export function categoryView(category: Category): HTMLElement {
  const products = category.products.map((product) => {
    const sizes = product.sizes.map((size) => sizeView(product, size));
    return branch(product, [element('span', 'amount', money.format(product.data.price))], sizes);
  });
  return branch(category, [], products);
}

function sizeView(product: Product, size: Size): HTMLElement {
  const { name, stock } = size.data;
  // The input of an earlier drawing is used again, so that its text and its caret stay.
  const [drawn] = document.getElementsByName(size.id);
  const quantity = Object.assign(drawn ?? document.createElement('input'), {
    type: 'number',
    name: size.id,
    min: '0',
    placeholder: '0',
    ariaLabel: `${product.data.name}, ${name}`,
  });
  const left =
    stock > 0 ? element('span', 'stock', `${stock} in stock`) : element('span', 'stock none', 'sold out');
  return branch(size, [left, quantity]);
}

export function orderView({ customer, LINE: lines }: Order): HTMLElement {
  const row = (className: string, text: string, amount: number): HTMLElement =>
    element('div', className, element('span', 'name', text), element('span', 'amount', money.format(amount)));
  const total = lines.reduce((sum, { quantity, price }) => sum + quantity * price, 0);
  const items = lines.map(({ item, quantity, price }) =>
    row('row line', `${quantity} × ${item}`, quantity * price),
  );
  return element('li', '', row('row', customer, total), ...items);
}
