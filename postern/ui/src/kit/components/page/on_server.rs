//! Loading a page's data on the server. It may end in a redirect and has to appear without
//! JavaScript, so it is awaited in its place, whatever the route's `SsrMode`.

use futures::FutureExt;
use futures::future::BoxFuture;
use leptos::attr::Attribute;
use leptos::attr::any_attribute::AnyAttribute;
use leptos::prelude::*;
use leptos::reactive::computed::ScopedFuture;
use leptos::tachys::hydration::Cursor;
use leptos::tachys::reactive_graph::OwnedView;
use leptos::tachys::ssr::StreamBuilder;
use leptos::tachys::view::{Position, PositionState};

use super::show;
use crate::kit::reply::Reply;
use crate::kit::visit::Visit;

pub(super) fn content(call: BoxFuture<'static, Reply<String>>, render: super::Render) -> AnyView {
    let visit = Visit::current();
    let loading = visit.load_page();
    // Now, as in the browser. By the time the data comes, other resources may have taken theirs.
    let place = Owner::current_shared_context().map(|shared| (shared.next_id(), shared));
    let view = async move {
        let (reply, _loading) = (visit.overlooking_guards(call).await, loading);
        if let Err(refusal) = &reply {
            visit.outcome().refusal.get_or_insert_with(|| refusal.clone());
        }
        if let (Some((id, shared)), Ok(json)) = (place, serde_json::to_string(&reply)) {
            shared.write_async(id, Box::pin(async { json }));
        }
        OwnedView::new(show(&reply, &render)).into_any()
    };
    InPlace(Box::pin(ScopedFuture::new(view))).into_any()
}

/// Like `Suspend`, but never sent out of order. A `<Suspense>` within it still may be.
struct InPlace(BoxFuture<'static, AnyView>);

impl RenderHtml for InPlace {
    type AsyncOutput = AnyView;
    type Owned = Self;

    const MIN_LENGTH: usize = 0;

    fn dry_resolve(&mut self) {}

    async fn resolve(self) -> AnyView {
        self.0.await.resolve().await
    }

    fn to_html_with_buf(
        self,
        html: &mut String,
        position: &mut Position,
        escape: bool,
        mark_branches: bool,
        attributes: Vec<AnyAttribute>,
    ) {
        if let Some(view) = self.0.now_or_never() {
            view.to_html_with_buf(html, position, escape, mark_branches, attributes);
        }
    }

    fn to_html_async_with_buf<const OUT_OF_ORDER: bool>(
        self,
        html: &mut StreamBuilder,
        position: &mut Position,
        escape: bool,
        mark_branches: bool,
        attributes: Vec<AnyAttribute>,
    ) {
        html.next_id();
        let (mut part, mut start) =
            (StreamBuilder::new(html.child_id()), std::mem::replace(position, Position::NextChild));
        html.push_async(ScopedFuture::new(async move {
            self.0.await.to_html_async_with_buf::<OUT_OF_ORDER>(
                &mut part,
                &mut start,
                escape,
                mark_branches,
                attributes,
            );
            part.finish().take_chunks()
        }));
    }

    fn hydrate<const FROM_SERVER: bool>(self, _: &Cursor, _: &PositionState) {}

    fn into_owned(self) -> Self {
        self
    }
}

/// The server builds no elements.
impl Render for InPlace {
    type State = ();

    fn build(self) {}

    fn rebuild(self, (): &mut ()) {}
}

impl AddAnyAttr for InPlace {
    type Output<A: Attribute> = Self;

    fn add_any_attr<A: Attribute>(self, attribute: A) -> Self {
        let attribute = attribute.into_cloneable_owned();
        Self(Box::pin(async { self.0.await.add_any_attr(attribute).into_any() }))
    }
}
