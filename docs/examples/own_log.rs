use unwound::rollback::{Log, Rollback, Scope, UndoError, View};

/// A container that the library does not cover: a fixed set of bits.
#[derive(Debug, PartialEq)]
struct Bits(Vec<u64>);

impl Bits {
    fn get(&self, bit: usize) -> bool {
        self.0[bit / 64] & (1 << (bit % 64)) != 0
    }

    fn flip(&mut self, bit: usize) {
        self.0[bit / 64] ^= 1 << (bit % 64);
    }
}

/// The bits that were flipped.
#[derive(Default)]
struct BitsLog(Vec<usize>);

impl Rollback for Bits {
    type Log = BitsLog;
}

impl Log<Bits> for BitsLog {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn undo(&mut self, bits: &mut Bits) -> Result<(), UndoError> {
        self.0.drain(..).rev().for_each(|bit| bits.flip(bit));
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        self.0.extend(later.0);
    }
}

/// What `fields()` gives. Its own fields are private, so every write goes through `set`.
struct BitsView<'a> {
    bits: &'a mut Bits,
    log: &'a mut BitsLog,
    scope: Scope<'a>,
}

impl View for BitsLog {
    type Value = Bits;
    type Fields<'a> = BitsView<'a>;

    fn view<'a>(&'a mut self, bits: &'a mut Bits, scope: Scope<'a>) -> BitsView<'a> {
        BitsView { bits, log: self, scope }
    }
}

impl BitsView<'_> {
    fn set(&mut self, bit: usize, value: bool) {
        self.scope.before_write();
        // Whatever can panic comes first, so that a change is never made and left unlogged.
        if self.bits.get(bit) != value {
            self.log.0.push(bit);
            self.bits.flip(bit);
        }
    }
}

fn main() -> Result<(), unwound::Error> {
    let pages = unwound::TxMutex::new(Bits(vec![0; 2]));
    pages.update(|tx| tx.fields().set(3, true))?;

    let mut tx = pages.begin()?;
    tx.fields().set(3, false);
    tx.fields().set(100, true);
    tx.rollback();

    assert_eq!(*pages.read()?, Bits(vec![1 << 3, 0]));
    Ok(())
}
