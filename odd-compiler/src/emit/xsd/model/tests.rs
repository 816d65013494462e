//! Random content models keep their language when they are built and repaired.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;

/// Words are compared up to this length.
const LENGTH: usize = 5;

type Words = BTreeSet<Vec<DeclarationId>>;

fn concatenations(left: &Words, right: &Words) -> Words {
    let mut words = Words::new();
    for first in left {
        let fitting = right
            .iter()
            .filter(|word| first.len() + word.len() <= LENGTH);
        words.extend(fitting.map(|second| [&first[..], second].concat()));
    }
    words
}

fn shuffles(left: &[DeclarationId], right: &[DeclarationId]) -> Words {
    if left.is_empty() || right.is_empty() {
        return Words::from([[left, right].concat()]);
    }

    let mut words = Words::new();
    for (first, other) in [(left, right), (right, left)] {
        let head = Words::from([vec![first[0]]]);
        words.extend(concatenations(&head, &shuffles(&first[1..], other)));
    }
    words
}

fn words(particles: &Particles<'_>, id: ParticleId) -> Words {
    let members = particles.members(id).iter();
    let mut members = members.map(|&member| words(particles, member));
    let empty = Words::from([Vec::new()]);

    match particles.get(id) {
        Particle::Element { declaration, .. } => Words::from([vec![declaration]]),
        Particle::Choice(_) => members.flatten().collect(),
        Particle::Interleave(_) => members.fold(empty, |left, right| {
            let mut all = Words::new();
            for first in &left {
                for second in right
                    .iter()
                    .filter(|word| first.len() + word.len() <= LENGTH)
                {
                    all.extend(shuffles(first, second));
                }
            }
            all
        }),
        Particle::Repeat(_, occurs) => {
            let item = members.next().unwrap();
            let mut all = Words::new();
            let mut copies = empty;
            for count in 0..=occurs.max.min(occurs.min + LENGTH) {
                if count >= occurs.min {
                    all.extend(copies.clone());
                }
                copies = concatenations(&copies, &item);
            }
            all
        }
        _ => members.fold(empty, |left, right| concatenations(&left, &right)),
    }
}

/// A random particle as it is drawn, and as the constructors simplify it.
fn draw(particles: &mut Particles<'_>, depth: u32, random: &mut Rng) -> [ParticleId; 2] {
    if depth == 0 || random.u8(..6) == 0 {
        let element = Particle::Element {
            declaration: random.usize(..3),
            namespace: "",
        };
        return [particles.add(element); 2];
    }

    let [left, simple_left] = draw(particles, depth - 1, random);
    if random.u8(..5) < 2 {
        let counts = [(0, 1), (0, 1), (0, UNBOUNDED), (1, UNBOUNDED), (2, 3)];
        let (min, max) = random.choice(counts).unwrap();
        let occurs = Occurs { min, max };
        let simple = particles.repeat(simple_left, occurs);
        return [particles.add(Particle::Repeat(left, occurs)), simple];
    }

    let [right, simple_right] = draw(particles, depth - 1, random);
    let members = Rc::from([left, right]);
    let simple = [simple_left, particles.named("class", simple_right)];
    let simple = if random.bool() {
        simple
    } else {
        [simple_left, simple_right]
    };

    match random.u8(..7) {
        0..3 => [
            particles.add(Particle::Sequence(members)),
            particles.sequence(&simple),
        ],
        3..6 => [
            particles.add(Particle::Choice(members)),
            particles.choice(&simple),
        ],
        _ => [
            particles.add(Particle::Interleave(members)),
            particles.interleave(&simple),
        ],
    }
}

#[test]
fn a_repaired_model_is_deterministic_and_loses_no_word() {
    let mut random = Rng::with_seed(1998);
    let mut rewritten = 0;
    let mut widened = 0;

    for round in 0..600 {
        let mut particles = Particles::new();
        let [drawn, simple] = draw(&mut particles, 4, &mut random);
        let repaired = particles.repair(simple);
        assert!(particles.is_deterministic(repaired.particle), "{round}");

        let before = words(&particles, drawn);
        let after = words(&particles, repaired.particle);
        if repaired.is_exact {
            assert_eq!(before, after, "{round}");
            rewritten += usize::from(repaired.particle != simple);
        } else {
            assert!(before.is_subset(&after), "{round}");
            widened += 1;
        }
    }
    assert!(widened > 0 && rewritten > widened, "{rewritten} {widened}");
}
