"""Set EDGE_ASR_FUZZ_SECONDS for a longer run. found/ keeps the inputs that once did harm."""

import os
import subprocess
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from edge_asr._acoustics.network import Block, Layer, Network, learned_quantizer, unpack_network
from edge_asr._language import read_grammar
from tests.support.require import require_tool
from tests.support.toy import pack, spell_out, toy_graph, toy_model

ROOT = Path(__file__).parents[2]
RULES = """
public <a> = /2/ a (b | cab){x} [((c){y:1} a){z}] | /1/ (b c){x:bc}+;
public <b> = (c{m[]})* (-1..1){n} [(-0.1..-0.1){d}];
skip b;
"""
TYPED_RULES = """
import <edge_asr.en.*>;
public <a> = (<item> {v[]})+ [c (1..9) {n}];
<item> = a | b:0.5!float | (-0.2..-0.1);
public <b> = cab <digits> {v} | ba <time> {t};
"""


def learned_model(depth=1):
    rng = np.random.default_rng(0)

    def layer(outputs, inputs):
        weights = rng.integers(-64, 64, (outputs, inputs), dtype=np.int8)
        return Layer(weights, *rng.integers(200, size=(2, outputs), dtype=np.int16))

    blocks = [Block(1, 2, 3000, layer(16, 5), layer(16, 16))]
    blocks += [Block(1, 0, 4096, layer(16, 5), layer(16, 16))] * (depth - 1)
    codebooks = rng.integers(-128, 128, (8, 16), dtype=np.int8)
    return replace(
        toy_model(),
        quantizer=learned_quantizer(Network(layer(16, 160), blocks, layer(8, 16)), codebooks, 4),
        scores=toy_model().scores[:, :, :16].repeat(4, axis=1) / 4,
        settings=replace(toy_model().settings, sum_paths=True, skip_repeats=1),
    )


def with_records(model):
    """In format 2 though it fits format 1, so that mutations often land on the records."""
    with mock.patch("edge_asr._acoustics.network._FORMAT_1_BLOCKS", 0):
        network = unpack_network(model.quantizer)
        return replace(model, quantizer=learned_quantizer(network, model.quantizer.codebooks, 4))


def format_2_seeds(folder, woken):
    """Ratings, typed values, lists and skip phrases."""
    rated = replace(toy_model(), settings=replace(toy_model().settings, stretch_allowance=2.0))
    path = folder / "skipping.jsgf"
    path.write_text(f"#JSGF V1.0;\ngrammar toy;\n{RULES}")
    seeds = [
        pack(woken, rated, max_tokens=20, max_history=30, table_bits=4),
        pack(spell_out(read_grammar(path, skip=["bb"])), rated, max_tokens=400, table_bits=4),
        pack(toy_graph(folder, TYPED_RULES), max_tokens=40, max_history=40, table_bits=4),
    ]
    assert all(b"CONF" in seed for seed in seeds[:2])
    return seeds


def test_hostile_blobs_do_no_harm(tmp_path):
    fuzzer, corpus = tmp_path / "fuzzer", tmp_path / "corpus"
    sources = [*ROOT.glob("csrc/*.c"), Path(__file__).with_name("fuzz_decoder.c")]
    checks = [
        "-fsanitize=fuzzer,address,undefined",
        "-fno-sanitize-recover=all",
        "-DEASR_ASSERTIONS",
    ]
    command = [require_tool("clang"), "-g", *checks, f"-I{ROOT}/csrc", *sources, "-o", fuzzer]
    seconds = os.environ.get("EDGE_ASR_FUZZ_SECONDS")
    subprocess.run([*command, "-O1" if seconds else "-O0"], check=True)

    corpus.mkdir()
    plain, woken = toy_graph(tmp_path, RULES), toy_graph(tmp_path, RULES, wake="ba")
    seeds = [
        pack(plain, max_tokens=40, max_history=40),
        pack(plain, max_tokens=8, max_history=8, garbage_states=0, table_bits=4),
        pack(woken, learned_model(), max_tokens=20, max_history=30, table_bits=4),
        pack(plain, learned_model(17), max_tokens=8, max_history=8, table_bits=4),
        pack(plain, with_records(learned_model()), max_tokens=8, max_history=8, table_bits=4),
        *format_2_seeds(tmp_path, woken),
    ]
    assert [seed[4] for seed in seeds[3:]] == [2] * 5
    seeds += [path.read_bytes() for path in sorted(Path(__file__).parent.glob("found/*.bin"))]
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed)

    length = [f"-max_total_time={seconds}"] if seconds else ["-runs=1500", "-seed=1"]
    run = subprocess.run(
        [fuzzer, corpus, *length, "-timeout=20", f"-artifact_prefix={tmp_path}/"],
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr[-4000:]
    print(*run.stderr.splitlines()[-2:], sep="\n")
    assert len(list(corpus.iterdir())) > len(seeds)
