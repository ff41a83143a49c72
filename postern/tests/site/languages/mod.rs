mod choice;
mod made_up;
mod negotiation;
mod words;
