//! `navigator.credentials`, spoken to in the JSON that the server's library reads and writes.

use std::cell::RefCell;

use js_sys::{Array, JSON, Object, Promise, Reflect, Uint8Array};
use leptos::prelude::window;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::AbortController;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_namespace = ["navigator", "credentials"], js_name = create)]
    fn create_credential(options: &JsValue) -> Result<Promise, JsValue>;

    #[wasm_bindgen(catch, js_namespace = ["navigator", "credentials"], js_name = get)]
    fn get_credential(options: &JsValue) -> Result<Promise, JsValue>;

    #[wasm_bindgen(catch, js_namespace = PublicKeyCredential, js_name = isConditionalMediationAvailable)]
    fn is_conditional_mediation_available() -> Result<Promise, JsValue>;
}

thread_local! {
    /// A browser runs one ceremony at a time, and autofill's waits for as long as it is let.
    static CEREMONY: RefCell<Option<AbortController>> = const { RefCell::new(None) };
}

pub enum Failure {
    /// The visitor closed the prompt, or another ceremony took over.
    Cancelled,
    AlreadyRegistered,
    Other,
}

impl From<JsValue> for Failure {
    fn from(error: JsValue) -> Self {
        match get(&error, "name").as_string().as_deref() {
            Some("NotAllowedError" | "AbortError") => Self::Cancelled,
            Some("InvalidStateError") => Self::AlreadyRegistered,
            _ => Self::Other,
        }
    }
}

pub fn is_supported() -> bool {
    get(&window(), "PublicKeyCredential").is_function()
}

/// Whether this browser can use passkeys that are bound to `host`.
pub fn is_available(host: Option<&str>) -> bool {
    is_supported() && window().location().hostname().ok().as_deref() == host
}

pub async fn can_autofill() -> bool {
    match is_conditional_mediation_available() {
        Ok(answer) => JsFuture::from(answer).await.is_ok_and(|answer| answer.is_truthy()),
        Err(_) => false,
    }
}

pub fn cancel() {
    if let Some(ceremony) = CEREMONY.take() {
        ceremony.abort();
    }
}

/// Makes a passkey.
pub async fn create(options: &str) -> Result<String, Failure> {
    let credential = JsFuture::from(create_credential(&request(options)?)?).await?;
    Ok(answer(&credential, &["attestationObject", "clientDataJSON"])?)
}

/// Signs a challenge, after a prompt or once the visitor picks a passkey from the autofill list.
pub async fn sign(options: &str, autofill: bool) -> Result<String, Failure> {
    let request = request(options)?;
    if autofill {
        set(&request, "mediation", &"conditional".into());
    }
    let credential = JsFuture::from(get_credential(&request)?).await?;
    Ok(answer(&credential, &["authenticatorData", "clientDataJSON", "signature", "userHandle"])?)
}

fn request(options: &str) -> Result<JsValue, JsValue> {
    let options = JSON::parse(options)?;
    decode(&options, "challenge")?;
    decode(&get(&options, "user"), "id")?;
    if let Ok(excluded) = get(&options, "excludeCredentials").dyn_into::<Array>() {
        excluded.iter().try_for_each(|credential| decode(&credential, "id"))?;
    }
    cancel();
    let (request, ceremony): (JsValue, _) = (Object::new().into(), AbortController::new()?);
    set(&request, "publicKey", &options);
    set(&request, "signal", &ceremony.signal());
    CEREMONY.set(Some(ceremony));
    Ok(request)
}

/// Built field by field, because password managers return credentials without `toJSON`.
fn answer(credential: &JsValue, fields: &[&str]) -> Result<String, JsValue> {
    let (answer, response): (JsValue, JsValue) = (Object::new().into(), Object::new().into());
    for field in fields {
        set(&response, field, &encode(&get(&get(credential, "response"), field))?);
    }
    set(&answer, "id", &get(credential, "id"));
    set(&answer, "rawId", &get(credential, "id"));
    set(&answer, "type", &get(credential, "type"));
    set(&answer, "response", &response);
    Ok(JSON::stringify(&answer)?.into())
}

/// Replaces a base64url property, if there is one, with its bytes.
fn decode(object: &JsValue, property: &str) -> Result<(), JsValue> {
    if let Some(text) = get(object, property).as_string() {
        let binary = window().atob(&text.replace('-', "+").replace('_', "/"))?;
        let bytes: Vec<u8> = binary.chars().map(|c| c as u8).collect();
        set(object, property, &Uint8Array::from(bytes.as_slice()));
    }
    Ok(())
}

fn encode(buffer: &JsValue) -> Result<JsValue, JsValue> {
    let binary: String = Uint8Array::new(buffer).to_vec().into_iter().map(char::from).collect();
    Ok(window().btoa(&binary)?.trim_end_matches('=').replace('+', "-").replace('/', "_").into())
}

fn get(object: &JsValue, property: &str) -> JsValue {
    Reflect::get(object, &property.into()).unwrap_or_default()
}

fn set(object: &JsValue, property: &str, value: &JsValue) {
    _ = Reflect::set(object, &property.into(), value);
}
