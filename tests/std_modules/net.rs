use crate::{assert_agree, pick, samples};

#[test]
fn ports_are_sixteen_bit_numbers() {
    let texts =
        samples(1, "0569", |random| random.choice([0, 80, 9999, 59999, 65499, 65535, 65536]).unwrap().to_string());
    assert_agree(["net::Port"], &texts, |text| [text.parse::<u16>().is_ok_and(|port| port.to_string() == text)]);
}

fn is_hostname(text: &str) -> bool {
    let is_label = |label: &str| {
        (1..64).contains(&label.len())
            && label.trim_matches('-') == label
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    };
    text.split('.').all(is_label) && !text.rsplit('.').next().unwrap().bytes().all(|byte| byte.is_ascii_digit())
}

#[test]
fn names_keep_to_their_grammars() {
    let longest = "a".repeat(63) + ".org";
    let seeds =
        ["a-b.example.org", "1.2.3.4", "a.1", "x", "a.b+c@d.org", &longest, "123e4567-E89b-12d3-a456-426614174000"];
    let texts = samples(2, "a1.-@ é", |random| pick(random, &seeds).into());
    assert_agree(["net::Hostname", "net::Host", "net::Email", "net::Uuid"], &texts, |text| {
        let is_atom = |atom: &str| !atom.is_empty() && !atom.contains([' ', 'é']);
        let email = text.split_once('@').filter(|(user, host)| user.split('.').all(is_atom) && host.contains('.'));
        [
            is_hostname(text),
            is_hostname(text) || text.parse::<std::net::IpAddr>().is_ok(),
            email.is_some_and(|(_, host)| is_hostname(host)),
            text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
                && text.chars().all(|c| c == '-' || c.is_ascii_hexdigit()),
        ]
    });
}
