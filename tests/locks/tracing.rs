use support::child::child;
use support::{assert_mentions, boom, panics};
use tracing::Level;
use unwound::{Mutex, TxMutex};

#[test]
fn each_outcome_is_an_event_at_its_level() {
    let Some(mut command) = child(|| {
        for level in [Level::DEBUG, Level::WARN] {
            let subscriber = tracing_subscriber::fmt()
                .without_time()
                .with_max_level(level);
            tracing::subscriber::with_default(subscriber.finish(), || {
                let (plain, logged) = (Mutex::new(0_u8), TxMutex::new(0_u8));
                plain.poison("no disk");
                plain.clear_poison();
                *logged.begin().unwrap().edit() = 1;
                panics(|| logged.update(|tx| (**tx = 1, boom())));
            });
        }
    }) else {
        return;
    };
    let output = String::from_utf8(command.output().unwrap().stdout).unwrap();
    let events: Vec<_> = output
        .lines()
        .filter(|line| line.contains(" unwound: "))
        .collect();
    let levels: Vec<_> = events
        .iter()
        .flat_map(|line| line.split_whitespace().next())
        .collect();
    assert_eq!(levels, ["ERROR", "INFO", "DEBUG", "WARN", "ERROR", "WARN"]);
    let fields = [
        "outcome=RolledBack",
        "cause=Panicked",
        "state=",
        "text=",
        "entered_at=tests",
    ];
    assert_mentions(events[3], &fields);
}

#[test]
fn a_filter_on_a_field_gets_its_events() {
    use tracing_subscriber::prelude::*;

    let Some(mut command) = child(|| {
        let has_state = |event: &tracing::Metadata<'_>| event.fields().field("state").is_some();
        let filter = tracing_subscriber::filter::filter_fn(has_state);
        tracing_subscriber::fmt::Subscriber::builder()
            .with_max_level(Level::DEBUG)
            .finish()
            .with(filter)
            .init();
        let lock = TxMutex::new(0_u8);
        panics(|| lock.update(|tx| (**tx = 1, boom())));
        *lock.begin().unwrap().edit() = 1;
    }) else {
        return;
    };
    let output = String::from_utf8(command.output().unwrap().stdout).unwrap();
    assert_mentions(
        output,
        &["WARN", "cause=Panicked", "DEBUG", "cause=Abandoned"],
    );
}
