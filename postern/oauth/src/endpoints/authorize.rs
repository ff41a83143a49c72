//! The steps that a browser takes around the consent page. They lead to another site, as no server function may.

use accounts::Token;
use axum::body::Bytes;
use axum::extract::Path;
use axum::http::{Method, Uri};
use axum::response::{IntoResponse, Redirect, Response};
use languages::t;
use ui::kit::prelude::{Next, Refusal, Reply, Visit};
use ui::kit::visit::{FormBody, LocalPath};

use super::AUTHORIZE;
use crate::pages::consent::{path_of, person, question_for};
use crate::pages::plain;
use crate::resource;
use crate::rules::clients::Client;
use crate::rules::consent::Question;
use crate::rules::parameters::Parameters;
use crate::rules::requests::{self, Request, WayBack};
use crate::rules::{Error, Result, documents, invalid_request};

/// Redirects a POSTed authorization request to the same request by GET. Browsers leave the `SameSite=Lax` log-in
/// cookie out of a cross-site POST, but send it with the GET.
pub async fn ask_by_form(form: Bytes) -> Redirect {
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(form_urlencoded::parse(&form))
        .finish();
    Redirect::to(&format!("{AUTHORIZE}?{query}"))
}

pub async fn ask(visit: Visit, uri: Uri) -> Response {
    let given = Parameters::parse(uri.query().unwrap_or_default().as_bytes());
    let (client, address) = match identify(&visit, &given).await {
        Ok(found) => found,
        Err(Error::Protocol(code, description)) => {
            return plain::bad_request(&visit, code, description, None);
        }
        Err(Error::Other(error)) => return Refusal::from(error).into_response(),
    };
    let back = WayBack { address: &address, state: given.optional("state").ok().flatten() };
    let is_verified = client.is_verified();
    match put_to_person(&visit, client, &address, &given).await {
        Ok(to) => Redirect::to(&to).into_response(),
        Err(Error::Protocol(code, description)) => {
            let url =
                back.with(&visit.accounts, &[("error", code), ("error_description", description)]);
            // Anyone can register a client with any return address, so redirecting to an unverified one would be an
            // open redirect. Show a page with a link instead.
            match is_verified {
                true => Redirect::to(&url).into_response(),
                false => plain::bad_request(&visit, code, description, Some(url)),
            }
        }
        Err(Error::Other(error)) => Refusal::from(error).into_response(),
    }
}

/// The client, and where to answer it. If either is in doubt, there is nowhere to send an error.
async fn identify(visit: &Visit, given: &Parameters) -> Result<(Client, String)> {
    let id = given.required("client_id", "client_id is missing")?;
    let client = documents::client(&visit.accounts, id, &visit.client).await?;
    let address = client.return_address(given.optional("redirect_uri")?).map(str::to_owned);
    Ok((
        client,
        address.ok_or(invalid_request(
            "redirect_uri is missing, or is not one that the client has registered",
        ))?,
    ))
}

/// Returns where the browser goes: to the consent page, or straight back if there is nothing to ask.
async fn put_to_person(
    visit: &Visit,
    client: Client,
    address: &str,
    given: &Parameters,
) -> Result<String> {
    let accounts = &visit.accounts;
    let request = Request::read(accounts, &client, address, given)?;
    let resource =
        resource::at(accounts, &request.resource).ok_or(crate::rules::scopes::UNKNOWN_TARGET)?;
    let question = Question { token: Token::random(), request, client, resource };
    let person = visit
        .scope()
        .filter(|scope| !scope.login.is_api_token && !question.needs_a_new_log_in(scope));
    let settled = match person {
        Some(scope) => question.is_settled(accounts, scope).await?.then_some(scope),
        None => None,
    };
    if requests::is_silent(given) && settled.is_none() {
        let code = if person.is_some() { "consent_required" } else { "login_required" };
        return Err(Error::Protocol(
            code,
            "the person has to be asked, and prompt=none forbids that",
        ));
    }
    let asker =
        visit.caller().map_or_else(|| visit.client.network(), |scope| scope.user.id.to_string());
    question.request.save(accounts, &question.token, &asker).await?;
    let code = match settled {
        Some(scope) => question.allow(accounts, scope, None, &visit.client).await?,
        None => None,
    };
    Ok(code
        .and_then(|code| url_with(visit, &question, Some(code)))
        .unwrap_or_else(|| path_of(&question.token)))
}

/// Where the answer goes, which is a refusal without a `code`. A device has no such place.
fn url_with(visit: &Visit, question: &Question, code: Option<Token>) -> Option<String> {
    let code = code.map(|code| code.reveal());
    let answer = code.as_deref().map_or(("error", "access_denied"), |code| ("code", code));
    Some(question.request.way_back()?.with(&visit.accounts, &[answer]))
}

/// After a log-in, for a request that the person need not be asked about.
pub async fn resume(visit: Visit, method: Method, Path(token): Path<String>) -> Reply<Response> {
    let (scope, question) = (person(&visit)?, question_for(&visit, &token).await?);
    let is_settled = method == Method::GET && question.is_settled(&visit.accounts, scope).await?;
    let code = if is_settled {
        question.allow(&visit.accounts, scope, None, &visit.client).await?
    } else {
        None
    };
    let url = code.and_then(|code| url_with(&visit, &question, Some(code)));
    Ok(Redirect::to(&url.unwrap_or_else(|| path_of(&question.token))).into_response())
}

/// "Allow" or "Deny".
pub async fn answer(visit: Visit, form: Bytes) -> Reply<Response> {
    let given = Parameters::parse(&form);
    let field = |name: &str| given.optional(name).ok().flatten().unwrap_or_default();
    let page = Token::parse(field("token")).map(|token| path_of(&token));
    visit.receive_form(
        FormBody::new(form.to_vec().into()),
        page.as_deref().and_then(LocalPath::parse),
    );
    let (accounts, scope, question) =
        (&visit.accounts, person(&visit)?, question_for(&visit, field("token")).await?);
    let again = |why: &str| Refusal::Redirect(Next::to(path_of(&question.token)).warning(why));
    let code = if field("answer") == "allow" {
        let bond = question.resource.is_for_a_team.then(|| field("bond"));
        if !accounts.has_bond(&scope.user, bond).await? {
            return Err(again(t!("Choose one of the options.")));
        }
        match question.allow(accounts, scope, bond, &visit.client).await {
            Err(accounts::Error::Refused(why)) => return Err(again(&why)),
            code => code?.map(Some),
        }
    } else {
        question.deny(accounts).await?.then_some(None)
    };
    // That page says what has become of the request.
    let to_page = Redirect::to(&path_of(&question.token)).into_response();
    let Some(code) = code else { return Ok(to_page) };
    Ok(match url_with(&visit, &question, code) {
        Some(url) => plain::leaving(&visit, &question.client.name, url),
        None => to_page,
    })
}
