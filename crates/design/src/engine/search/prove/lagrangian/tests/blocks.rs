//! Every design meets every block.

use super::*;

/// The block's choice for each of its spans in a design.
fn picks_of(block: &Block, design: &[usize]) -> Vec<u32> {
    let pick = |(&span, term): (&u32, &Range<usize>)| {
        let holds = |&pick: &usize| block.choices[pick].column as usize <= design[span as usize];
        term.clone().rfind(holds).unwrap() as u32
    };
    block.spans.iter().zip(&block.terms).map(pick).collect()
}

#[test]
fn the_dynamic_program_equals_enumeration() {
    let mut unmet = 0;
    for_each_model(60, |task, model, _| {
        let seed = task.seed;
        let random = &mut Random::seed_from_u64(seed);
        let any: Vec<usize> = (0..model.domains.spans())
            .map(|span| random.random_range(model.domains.columns(span)))
            .collect();
        let Some(scope) = Scope::new(model, &around(&any, model, random), None) else {
            return;
        };
        for block in all_blocks(&scope)
            .iter()
            .filter(|block| block.spans.len() <= 4)
        {
            let mut rising = |count: usize| {
                let rises: Vec<i64> = (1..count)
                    .map(|_| random.random_range(-9..20).max(0))
                    .collect();
                (0..count)
                    .map(|end| rises[..end].iter().sum())
                    .collect::<Vec<i64>>()
            };
            let prices: Vec<i64> = block
                .terms
                .iter()
                .flat_map(|term| rising(term.len()))
                .collect();
            let profits = rising(1 + (block.most - block.least) as usize * (seed % 3) as usize / 2);
            let slope = (seed % 4) as i64 * i64::from(!block.rows.is_empty());
            let value = |picks: &Vec<u32>| {
                let above = block.steps_of(picks).checked_sub(block.least)? as usize;
                let price: i64 = picks.iter().map(|&pick| prices[pick as usize]).sum();
                Some(price - profits[above.min(profits.len() - 1)] - slope * above as i64)
            };
            let every = block.terms.iter().fold(vec![Vec::new()], |all, term| {
                let longer = |picks: &Vec<u32>| {
                    term.clone()
                        .map(|pick| [picks.as_slice(), &[pick as u32]].concat())
                        .collect::<Vec<_>>()
                };
                all.iter().flat_map(longer).collect()
            });
            let (mut tables, least) = (Tables::default(), every.iter().filter_map(value).min());
            assert_eq!(
                tables.cheapest(block, &prices, (&profits, slope)),
                least,
                "seed {seed}"
            );
            match least {
                Some(_) => assert_eq!(value(&tables.picks), least, "seed {seed}"),
                None => unmet += 1,
            }
        }
    });
    assert!(unmet > 0);
}

#[test]
fn every_design_meets_every_block_and_cutset() {
    let mut with_transit = 0;
    for_each_model(150, |task, model, designs| {
        let seed = task.seed;
        let random = &mut Random::seed_from_u64(seed);
        let cutsets = Cutset::list(&Whole::new(task));
        for design in designs.iter().step_by(1 + designs.len() / 8) {
            let capacities = model.domains.capacities(design);
            assert!(
                Cutset::broken(&cutsets, model.instance, &capacities, 1).is_empty(),
                "seed {seed}"
            );
            let scope = Scope::new(model, &around(design, model, random), None).unwrap();
            for block in all_blocks(&scope) {
                let picks = picks_of(&block, design);
                assert!(block.steps_of(&picks) >= block.least, "seed {seed}");
                with_transit += usize::from(block.items.iter().any(|item| item.weight > 1));
            }
        }
    });
    assert!(with_transit > 0);
}

#[test]
fn a_cuts_block_admits_all_that_meet_it_and_little_else() {
    let mut refused = 0;
    for_each_model(100, |task, model, _| {
        let seed = task.seed;
        let (random, domains) = (&mut Random::seed_from_u64(seed), model.domains);
        for round in 0..30 {
            let vector: Vec<usize> = (0..domains.spans())
                .map(|span| random.random_range(domains.columns(span)))
                .collect();
            let Some(scope) = Scope::new(model, &around(&vector, model, random), None) else {
                continue;
            };
            let (capacities, most) = (domains.capacities(&vector), [1, 3, 720_720][round % 3]);
            let weights: Vec<u64> = (vector.iter())
                .map(|_| random.random_range(0..=most))
                .collect();
            let held: u64 = weights.iter().zip(&capacities).map(|(a, b)| a * b).sum();
            let need = (held + random.random_range(0..3 * most)).saturating_sub(most);
            let cut = Arc::new(Cut::new(weights.into_iter().enumerate(), need.into()));
            let holds = cut.holds(&capacities);
            if let Some(block) =
                Block::new(&scope, &Condition::Cut(cut), &[], &mut Counter::default())
            {
                let admitted = block.steps_of(&picks_of(&block, &vector)) >= block.least;
                assert!(admitted || !holds, "seed {seed}");
                assert!(admitted == holds || need > 256, "seed {seed}");
                refused += usize::from(!admitted);
            }
        }
    });
    assert!(refused > 0);
}

/// Valid flows on at most two routes for each demand and each failure.
fn random_flows(instance: &Instance, random: &mut Random) -> Flows {
    let tables = [
        (&instance.working, instance.units.len()),
        (&instance.restoration, instance.spans()),
    ];
    let [working, restoration] = tables.map(|(table, groups)| {
        let mut shares = vec![0.0; table.len()];
        let groups = (0..groups).map(|group| table.group(group));
        for routes in groups.filter(|routes| !routes.is_empty()) {
            shares[random.random_range(routes.clone())] = random.random_range(0.0..9.0);
            // This one takes all that is left.
            shares[random.random_range(routes)] = 1e12;
        }
        shares
    });
    Flows::rounded(instance, &working, &restoration)
}

#[test]
fn blocks_count_the_crossings_of_any_flows_and_have_room_for_them() {
    let (mut coarse, mut uncounted, mut many_routes) = (0, 0, 0);
    for seed in seeds(120) {
        with_task(&listed(larger(seed, 6..=11)), seed, |task| {
            let (instance, random) = (task.instance, &mut Random::seed_from_u64(seed));
            let flows = random_flows(instance, random);
            let loads = flows.loads(instance);
            let Some(domains) = Domains::complete(&task, task.value(&flows), 3000) else {
                return;
            };
            let model = Model::with_clamp(&task, &domains, &[], None);
            let design = columns_of(&domains, loads.totals());
            let capacities = domains.capacities(&design);
            let cutsets = Cutset::list(&Whole::new(&task));
            for Cutset { spans, demand } in &cutsets {
                let working: u64 = spans.iter().map(|&span| loads.working[span]).sum();
                assert!(*demand <= working, "seed {seed}");
            }
            assert!(
                Cutset::broken(&cutsets, instance, &capacities, 1).is_empty(),
                "seed {seed}"
            );

            let words: Vec<&[u64]> = (0..instance.units.len())
                .map(|demand| &flows.working[instance.working.group(demand)])
                .filter(|routes| routes.len() > 1)
                .flat_map(|routes| routes.chunks(LANES))
                .collect();
            let scope = Scope::new(&model, &around(&design, &model, random), None).unwrap();
            many_routes += words.len() - scope.crossings.units.len();
            let mut counter = Counter::default();
            for _ in 0..40 {
                let share = random.random_range(0.1..1.0);
                let spans: Vec<u32> = (0..scope.spans() as u32)
                    .filter(|&span| scope.can_open(span as usize) && random.random_bool(share))
                    .collect();
                let condition = Condition::Set(spans.clone(), Failing::ALONE);
                let Some(block) = Block::new(&scope, &condition, &[], &mut counter) else {
                    continue;
                };
                let in_items: u64 = (block.entries.iter())
                    .flat_map(|entry| {
                        let weight = u64::from(block.items[entry.item as usize].weight);
                        (words[entry.word as usize].iter().enumerate())
                            .filter(|(lane, _)| entry.mask >> lane & 1 == 1)
                            .map(move |(_, units)| weight * units)
                    })
                    .sum();
                let mut counted = 0;
                for (route, units) in flows.working.iter().enumerate() {
                    let hops = instance.working.spans(route).iter();
                    let mut crossings = hops.filter(|span| spans.contains(span)).count();
                    if instance.movable(route) && crossings > MOST_CROSSINGS {
                        (crossings, uncounted) = (MOST_CROSSINGS, uncounted + units);
                    }
                    counted += crossings as u64 * units;
                }
                let step = block.room(block.least + 1) - block.room(block.least);
                let need = u64::from(block.least) * step - block.room(block.least);
                assert_eq!(need + in_items, counted, "seed {seed}");
                let steps = block.steps_of(&picks_of(&block, &design));
                assert!(
                    steps >= block.least && block.room(steps) >= in_items,
                    "seed {seed}"
                );
                let rounds = |&span: &u32| !capacities[span as usize].is_multiple_of(step);
                coarse += usize::from(spans.iter().any(rounds));
            }
        });
    }
    assert!(coarse > 0 && uncounted > 0 && many_routes > 0);
}

/// What one tree found.
#[test]
fn any_flows_keep_to_the_rows_and_items_of_blocks_under_a_clamp() {
    let (mut beyond, mut with_items, mut by_share) = (0, 0, 0);
    for seed in seeds(150) {
        let mut problem = listed(larger(seed, 5..=9));
        problem.dual_level = ["0", "0", "0", "1", "0.4"][seed as usize % 5]
            .parse()
            .unwrap();
        if problem.check().is_err() {
            continue;
        }
        with_task(&problem, seed, |task| {
            let (instance, random) = (task.instance, &mut Random::seed_from_u64(seed));
            let flows = random_flows(instance, random);
            let loads = flows.loads(instance);
            let Some(domains) = Domains::complete(&task, task.value(&flows), 3000) else {
                return;
            };
            let clamp = random.random_range(1..=loads.totals().max().unwrap());
            let model = Model::with_clamp(&task, &domains, &[], Some(clamp));
            let design = columns_of(&domains, loads.totals());
            let scope = Scope::new(&model, &around(&design, &model, random), None).unwrap();
            let demands = Vec::from_iter(0..instance.units.len() as u32);
            let mut sets = model.stars.clone();
            let spans = || 0..scope.spans() as u32;
            sets.extend(spans().map(|span| vec![span]));
            sets.extend((0..20).map(|_| spans().filter(|_| random.random_bool(0.6)).collect()));
            (sets.iter_mut()).for_each(|set| set.retain(|&span| scope.can_open(span as usize)));
            for condition in sets.iter().flat_map(|set| Condition::of_set(&scope, set)) {
                let Some(block) = Block::new(&scope, &condition, &demands, &mut Counter::default())
                else {
                    continue;
                };
                let steps = block.steps_of(&picks_of(&block, &design));
                assert!(steps >= block.least, "seed {seed}");
                let tail = |span: u32| scope.tail(design[span as usize]) as f64;
                let load: u64 = block
                    .spans
                    .iter()
                    .map(|&span| loads.working[span as usize])
                    .sum();
                let in_tails: f64 = block.spans.iter().map(|&span| tail(span)).sum();
                for row in &block.rows {
                    let left = in_tails - row.map_or(0.0, tail) * block.loss.share();
                    let room =
                        (f64::from(steps) + left / block.capacity_step as f64) * block.step as f64;
                    assert!(load as f64 <= room * (1.0 + 1e-12), "seed {seed}");
                }
                let mut in_items = 0;
                for item in &block.items {
                    let crossings = instance.working.group(item.key as usize).map(|route| {
                        let hops = instance.working.spans(route).iter();
                        flows.working[route]
                            * hops.filter(|span| block.spans.contains(span)).count() as u64
                    });
                    let crossings: u64 = crossings.sum();
                    assert!(crossings <= item.size, "seed {seed}");
                    in_items += crossings;
                }
                assert!(
                    block.for_items(block.room(steps) as f32) >= in_items as f32,
                    "seed {seed}"
                );
                beyond += usize::from(load > u64::from(steps) * block.step);
                with_items += usize::from(in_items > 0);
                by_share += usize::from(block.step > block.capacity_step);
            }
        });
    }
    assert!(beyond > 0 && with_items > 0 && by_share > 0);
}
