use languages::Offered;
use rand::prelude::*;

fn offered(list: &str) -> Offered {
    list.parse().unwrap()
}

#[test]
fn the_setting_is_read_as_people_write_it() {
    for list in ["de,en", " DE , En ", "de en", "de;en;", "de_DE.UTF-8:en-GB", "de,en,de", "de，en"]
    {
        assert_eq!(format!("{:?}", offered(list).all()), "[de, en]", "{list}");
    }
    assert_eq!(offered("ALL").fallback().tag(), "en");
    assert_eq!(
        (offered("ja,all").fallback().tag(), offered("ja,all").all().len()),
        ("ja", offered("all").all().len())
    );
    assert!(offered("all").all().iter().all(|language| language.tag() != "en-XA"));
    assert!(
        "de,tlh"
            .parse::<Offered>()
            .unwrap_err()
            .contains("no \"tlh\"; expected all, or some of en, ar, de")
    );
    assert!(",".parse::<Offered>().is_err());
}

#[test]
fn weights_regions_and_refusals_count() {
    for (header, expected) in [
        ("", "de"),
        ("*", "de"),
        ("it, pt-BR", "de"),
        ("fr-CH, fr;q=0.9, en;q=0.8", "fr"),
        ("en;q=0.5, FR_ca ; Q = 0.6", "fr"),
        ("en, fr", "en"),
        ("it, en;q=0.001", "en"),
        ("de;q=0", "en"),
        ("de;q=0, de-AT", "en"),
        ("de;q=0.2, *;q=0.5", "en"),
        ("de-AT;q=0, it", "de"),
        ("de;q=0, en;q=0, fr;q=0", "de"),
        ("fr;q=2, fr;q=NaN, fr;q=, fr;x=1, en;q=0.1", "en"),
        ("english, f, -, frr", "de"),
    ] {
        assert_eq!(offered("de,en,fr").negotiate(header).tag(), expected, "{header}");
    }
}

#[test]
fn the_offered_language_with_the_most_weight_wins_however_the_header_is_written() {
    let (mut rng, known) = (StdRng::seed_from_u64(13), ["en", "de", "es", "fr", "ja", "ar"]);
    for _ in 0..3000 {
        let (mut offers, mut wishes) =
            (known.to_vec(), [&known[..], &["tlh", "zxx", "den"]].concat());
        for list in [&mut offers, &mut wishes] {
            list.shuffle(&mut rng);
            list.truncate(rng.random_range(1..=6));
        }
        let weighted: Vec<(&str, u32)> =
            wishes.iter().map(|&tag| (tag, rng.random_range(0..=4) * 250)).collect();
        let written = |&(tag, weight): &(&str, u32)| {
            let region = if weight == 0 {
                ""
            } else {
                *["", "-AT", "_419", "-Latn-CH"].choose(&mut rng).unwrap()
            };
            let gap = [";q=", " ; q=", ";Q="].choose(&mut rng).unwrap();
            let item = format!("{tag}{region}{gap}{}", f64::from(weight) / 1000.0);
            if rng.random() { item.to_uppercase() } else { item.replace(";q=1", "") }
        };
        let header = weighted.iter().map(written).collect::<Vec<_>>().join(" ,");

        let wanted = weighted.iter().filter(|(tag, weight)| offers.contains(tag) && *weight > 0);
        let best = wanted.min_by_key(|(_, weight)| 1000 - weight).map(|(tag, _)| tag);
        let expected = best
            .or(offers.iter().find(|&&tag| !weighted.contains(&(tag, 0))))
            .unwrap_or(&offers[0]);
        let site = offered(&offers.join(","));
        assert_eq!(site.negotiate(&header).tag(), *expected, "{header} among {offers:?}");

        let noise: String = header
            .chars()
            .map(|c| {
                if rng.random_bool(0.2) {
                    *[';', '=', '-', '*', 'é', ','].choose(&mut rng).unwrap()
                } else {
                    c
                }
            })
            .collect();
        assert!(site.all().contains(&site.negotiate(&noise)));
    }
}
