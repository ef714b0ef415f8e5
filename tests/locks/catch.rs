use std::panic::panic_any;

use support::{OnDrop, boom, panics};

#[test]
fn it_gives_the_value_or_the_panics_text() {
    assert_eq!(unwound::catch(|| 7).unwrap(), 7);
    assert_eq!(panics(boom).to_string(), "panicked: boom");
    assert_eq!(panics(|| panic!("{}", 1 + 1)).message(), Some("2"));
    assert_eq!(panics(|| panic_any(7)).message(), None);
}

#[test]
fn a_wrong_downcast_loses_nothing() {
    let panic = panics(|| panic_any(7_u8)).downcast::<String>().unwrap_err();
    assert_eq!(panics(|| panic.resume()).downcast::<u8>().unwrap(), 7);
}

#[test]
fn a_payload_whose_destructor_panics_is_contained() {
    fn endless() {
        panic_any(OnDrop(endless as fn()));
    }
    let lock = unwound::Mutex::new(0);
    let panic = panics(|| lock.update(|value| (**value = 1, endless())));
    assert!(unwound::catch(|| drop(panic)).is_ok());
    assert!(lock.is_poisoned());
}
