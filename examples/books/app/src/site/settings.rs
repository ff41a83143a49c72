use accounts::Setting;
use accounts::setting::AnySetting;

pub const MAX_BOOKS: Setting<i64> = Setting {
    name: "MAX_BOOKS",
    default: "500",
    help: "How many books one person may keep",
    parse: |text| text.parse().map_err(|_| "expected a number, such as 500".to_owned()),
};

pub const SETTINGS: &[&dyn AnySetting] = &[&MAX_BOOKS];
