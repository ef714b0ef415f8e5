use unwound::{Edit, Rollback};

#[derive(Clone, Rollback)]
pub enum Game { Lobby { players: Vec<u8> }, Over }

pub fn view(game: &mut Edit<'_, Game>) { let _ = game.fields(); }

fn main() {}
