//! Small states that many tests use.

use unwound::Rollback;

/// State with a part that cannot be undone.
#[derive(Clone, Debug, Default, PartialEq, Rollback)]
pub struct Connection {
    /// Can be undone.
    pub sent: u32,
    /// Cannot be undone.
    #[rollback(poison)]
    pub socket: Vec<u8>,
}

/// State whose commit is refused if it is odd.
#[derive(Clone, Debug, Default, PartialEq, Rollback)]
#[rollback(check = Self::is_even)]
pub struct Even(pub u32);

impl Even {
    fn is_even(&self) -> Result<(), String> {
        assert_ne!(self.0, 13, "the check itself panicked");
        let even = self.0.is_multiple_of(2);
        even.then_some(()).ok_or(format!("{} is odd", self.0))
    }
}
