import { apollo, type BasketLine, CATALOGUE, ORDERS, placeOrder } from './api.js';
import { categoryView, orderView } from './views.js';

const find = <Found extends HTMLElement>(selector: string): Found =>
  document.querySelector(selector) as Found;
const form = find<HTMLFormElement>('form');
const button = find<HTMLButtonElement>('button');

function report(outcome: 'done' | 'failed', message: string): void {
  Object.assign(find('#status'), { className: outcome, textContent: message });
}

const catalogue = apollo.watchQuery({ query: CATALOGUE, notifyOnNetworkStatusChange: false });
catalogue.subscribe((result) => {
  if (result.error) report('failed', result.error.message);
  if (result.dataState !== 'complete') return;
  // A redraw moves the inputs, which takes the focus from a customer who is typing in one.
  const focused = document.activeElement as HTMLElement | null;
  find('#catalogue').replaceChildren(...result.data.search.records.map(categoryView));
  focused?.focus({ preventScroll: true });
});

apollo.watchQuery({ query: ORDERS }).subscribe((result) => {
  if (result.error) report('failed', result.error.message);
  if (result.dataState !== 'complete') return;
  find('#orders').replaceChildren(...result.data.search.records.map(({ tree }) => orderView(tree)));
});

function basketOf(typed: FormData): BasketLine[] {
  return (apollo.readQuery({ query: CATALOGUE })?.search.records ?? [])
    .flatMap(({ products }) => products)
    .flatMap((product) =>
      product.sizes.map((size) => ({ product, size, quantity: Number(typed.get(size.id)) })),
    )
    .filter(({ quantity }) => quantity > 0);
}

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  const typed = new FormData(form);
  const basket = basketOf(typed);
  if (basket.length === 0) return report('failed', 'Choose a quantity of at least one size.');
  button.disabled = true;
  try {
    await placeOrder(String(typed.get('customer')), basket);
    form.reset();
    report('done', 'Your order is placed.');
  } catch (error) {
    report('failed', (error as Error).message);
    // Someone else may have bought it meanwhile. If this fails too, the subscription says so.
    await catalogue.refetch().catch(() => {});
  } finally {
    button.disabled = false;
  }
});
