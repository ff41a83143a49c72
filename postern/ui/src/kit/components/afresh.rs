use leptos::either::Either;
use leptos::prelude::*;

/// A view that gets new elements each time it changes.
///
/// Leptos would otherwise change the text nodes that it made. A browser that translates the page
/// has swapped those for its own, so the change would not show. `view` has to give an element.
pub fn afresh(view: impl Fn() -> AnyView + Send + 'static) -> impl IntoView {
    let mut side = false;
    // Boxed, so that the code behind it is compiled once.
    let sides: Box<dyn FnMut() -> Either<AnyView, AnyView> + Send> = Box::new(move || {
        side = !side;
        if side { Either::Left(view()) } else { Either::Right(view()) }
    });
    sides
}

/// Text that changes, and still does in a translated page.
pub fn changing_text(text: impl Fn() -> String + Send + Sync + 'static) -> impl IntoView {
    // A screen reader announces each new element, so there is none while the text stays the same.
    let text = steady(text);
    afresh(move || view! { <span>{text()}</span> }.into_any())
}

/// `value`, whose readers run again only if it has changed. On the server they run once, and a memo
/// would cost more than they do.
pub(super) fn steady<T: Clone + PartialEq + Send + Sync + 'static>(
    value: impl Fn() -> T + Send + Sync + 'static,
) -> impl Fn() -> T + Send + 'static {
    #[cfg(not(feature = "ssr"))]
    let value = {
        let memo = Memo::new(move |_| value());
        move || memo.get()
    };
    value
}
