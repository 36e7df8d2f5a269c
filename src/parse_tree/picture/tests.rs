use super::layers::{Holds, arrange};
use super::placement::{FONT_SIZE, RADIUS, place};
use super::{Expression, Picture};
use crate::parse_tree::question_tests::{parses, random_regex, read, short_texts};
use crate::regular::Algebra;

/// Random regexes, each with its NFA and then with its DFA.
fn pictures(seed: u64) -> impl Iterator<Item = (String, Picture)> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..80).flat_map(move |_| {
        let written = random_regex(&mut rng, 4);
        let (regex, algebra) = (read(&written), &mut Algebra::default());
        let term = regex.term(algebra).unwrap();
        let both = [Picture::thompson(&regex, 100), Picture::minimal(algebra, term, 100).unwrap()];
        both.into_iter().flatten().map(move |picture| (written.clone(), picture))
    })
}

/// Follows the arrows by what their labels say.
fn accepts(picture: &Picture, labels: &[Expression], text: &str) -> bool {
    let mut reached = indexmap::IndexSet::from([(0, 0)]);
    for visited in 0.. {
        let Some(&(state, at)) = reached.get_index(visited) else { break };
        for (arrow, label) in picture.arrows.iter().zip(labels).filter(|(arrow, _)| arrow.from == state) {
            let passes = match label.node(label.root()) {
                super::Node::Look(look) => look.holds_at(text, at),
                _ => !arrow.reads || text.get(at..=at).is_some_and(|next| parses(label, next) > 0),
            };
            reached.extend(passes.then_some((arrow.to, at + usize::from(arrow.reads))));
        }
    }
    reached.iter().any(|&(state, at)| picture.accepting[state] && at == text.len())
}

#[test]
fn a_picture_accepts_the_texts_of_its_regex() {
    let texts = short_texts();
    for (written, picture) in pictures(1) {
        let (regex, labels): (_, Vec<_>) =
            (read(&written), picture.arrows.iter().map(|arrow| read(&arrow.label)).collect());
        for text in texts.iter().take_while(|text| text.len() < 4) {
            assert_eq!(accepts(&picture, &labels, text), parses(&regex, text) > 0, "{written} on {text:?}");
        }
    }
}

#[test]
fn nothing_is_drawn_over_a_state_or_a_label_or_off_the_page() {
    for (written, picture) in pictures(2) {
        let layers = arrange(&picture);
        let placement = place(&picture, &layers);
        assert_eq!(layers.columns.iter().map(Vec::len).sum::<usize>(), layers.slots.len(), "{written}");
        assert!(placement.sides.as_flattened().is_sorted(), "{written}");
        for column in &layers.columns {
            let mut free = 0.0;
            for &slot in column {
                let (above, below) = match layers.slots[slot].holds {
                    Holds::State(_) => (RADIUS, RADIUS),
                    Holds::Label(_) => (FONT_SIZE + 6.0, 1.0),
                    Holds::Line => (1.0, 1.0),
                };
                assert!(placement.y[slot] - above > free, "{written}");
                free = placement.y[slot] + below;
            }
            assert!(free < placement.height, "{written}");
        }
    }
}
