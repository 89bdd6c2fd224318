"""`edge_asr.train`: check the request, gather what it needs, and run the stages."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from edge_asr import __version__, _audio
from edge_asr._acoustics import Model, save_model
from edge_asr._adapt.clusters import save_cluster_models
from edge_asr._base.errors import CorpusError, EdgeAsrError, GrammarError, import_extra, warn
from edge_asr._base.executor import Executor, open_executor
from edge_asr._base.files import MODEL, StrPath, check_output, numbered, refuse_to_overwrite
from edge_asr._corpus import Utterance, read_corpus
from edge_asr._corpus.recordings import readable
from edge_asr._language.languages import language_named
from edge_asr._train import noises
from edge_asr._train.augmentation import CONDITIONS, Augmenter
from edge_asr._train.estimation import with_flat_state
from edge_asr._train.held_out import calibrated_scorer, hold_out
from edge_asr._train.hmm import Run, top_up, train_hmm
from edge_asr._train.recipe import Recipe, choose_recipe
from edge_asr._train.rescorers import check_rescorer, fit_rescorer
from edge_asr._train.words import entries_of, pronounce_words, spellings_in
from edge_asr._train.workspace import Workspace

_BABBLE_RECORDINGS = 400


def train(
    corpora: StrPath | Sequence[StrPath],
    output: StrPath,
    *,
    dictionary: StrPath | None = None,
    language: str | None = None,
    units: str = "phones",
    context: str | None = None,
    quantizer: str | None = None,
    states: int | None = None,
    augment: str | None = None,
    noise: StrPath | None = None,
    epochs: float | None = None,
    size: str | None = None,
    rescorer: str | None = None,
    clusters: int | None = None,
    device: str = "cpu",
    seed: int = 0,
    jobs: int | None = None,
    cluster: str | None = None,
) -> None:
    """Train an acoustic model on transcribed recordings.

    A run that was interrupted goes on from the folder `output` + ".work" when it is repeated.

    Args:
        corpora: One or more manifests or folders.
        output: The .eam file to write.
        dictionary: A file of pronunciations that take precedence, in any phone set.
        language: A code such as "de". The words then need no dictionary, and unless `units`,
            `context`, `quantizer` or `states` asks for something else, the bundled model
            "multilingual" is trained further, which needs PyTorch.
        units: "phones", "demisyllables", or "words", which need no dictionary.
        context: How phones depend on their neighbours: "split" (the default), "blend" or "none".
        quantizer: "kmeans" (the default), "english" (the bundled network; the default for words),
            or "learned", which trains a new network and needs PyTorch.
        states: The most senones, for "split" and "blend".
        augment: "none", "voice" (the default with k-means) or "room" (with a network).
        noise: A folder of background noise to augment with.
        epochs: The passes of a learned quantizer over the corpus.
        size: Of a learned quantizer's network: "tiny", "small" (the default) or "large".
        rescorer: The kind of second pass to add, such as "mixture" or "segment".
        clusters: Also write this many models beside `output`, each adapted to one group of the
            recordings.
        device: Where PyTorch runs, such as "cuda".
        seed: Of every random choice.
        jobs: The number of local workers; by default, one for each core.
        cluster: The address of a Dask scheduler to use instead.

    Example:
        >>> edge_asr.train("clips.tsv", "mine.eam", units="words", augment="none", jobs=1)
        >>> edge_asr.inspect("mine.eam")["unit_names"]
        ['kitchen', 'lights', 'on', 'the', 'turn']
    """
    recipe = choose_recipe(units, context, quantizer, states, augment, epochs, seed, size, language)
    if recipe.quantizer == "learned":
        import_extra("torch", "learned")
    if rescorer is not None:
        check_rescorer(rescorer, recipe.quantizer)
    if clusters is not None and clusters < 2:
        raise EdgeAsrError("--clusters must be at least 2")
    if clusters is not None and recipe.quantizer != "kmeans":
        raise EdgeAsrError("--clusters needs k-means codes: add --quantizer kmeans")
    paths = [corpora] if isinstance(corpora, str | os.PathLike) else corpora
    check_output(output, MODEL)
    for cluster_path in numbered(output, clusters or 0):
        check_output(cluster_path, MODEL)
    utterances = [utterance for path in paths for utterance in read_corpus(path)]
    noise_files = [] if noise is None else files_in(noise)
    refuse_to_overwrite(output, [*paths, dictionary, *noise_files, *(u.path for u in utterances)])
    workspace = open_workspace(output, utterances, recipe, dictionary, noise_files)
    try:
        with open_executor(jobs, cluster) as executor:
            run = prepare_run(utterances, recipe, dictionary, noise_files, executor, workspace)
            model = _train_and_calibrate(run, recipe, dictionary, device)
            if rescorer is not None:
                model = fit_rescorer(model, rescorer, run, seed)
    except (CorpusError, GrammarError):
        workspace.remove()
        raise
    save_model(_without_unheard_words(model), output)
    workspace.remove()
    if clusters is not None:
        save_cluster_models(model, utterances, clusters, Path(output), seed)


def _train_and_calibrate(
    run: Run, recipe: Recipe, dictionary: StrPath | None, device: str
) -> Model:
    kept, held_out = hold_out(run)
    part = replace(run, recordings=kept)
    model = train_model(part, recipe, dictionary, device)
    if not held_out:
        return model
    scorer = calibrated_scorer(model, run, held_out, dictionary, recipe.seed)
    if recipe.quantizer != "learned":
        model = with_flat_state(top_up(part, recipe, held_out))
        model = _described(model, run, recipe, dictionary)
    return replace(model, fitted_scorer=scorer)


def _without_unheard_words(model: Model) -> Model:
    """Their flat tables would take other words' speech."""
    if model.tying.unit_kind != "words":
        return model
    trees = model.tying.trees
    heard = {word: tree for word, tree in trees.items() if model.occupancy[tree["chain"]].any()}
    for word in sorted(trees.keys() - heard):
        warn(f"{word!r} is left out of the model: none of its recordings could be used")
    return replace(model, tying=replace(model.tying, trees=heard))


def files_in(source: StrPath) -> list[Path]:
    path = Path(source)
    files = [path] if path.is_file() else sorted(p for p in path.rglob("*") if p.is_file())
    if not files:
        raise CorpusError(f"{path}: no recordings of noise here")
    return files


def open_workspace(
    output: StrPath,
    utterances: Sequence[Utterance],
    recipe: Recipe,
    dictionary: StrPath | None,
    noise_files: Sequence[Path],
) -> Workspace:
    stamps = []
    for path in [
        *(u.path for u in utterances),
        *noise_files,
        *([dictionary] if dictionary else []),
    ]:
        with suppress(OSError):
            status = os.stat(path)
            stamps.append((status.st_size, status.st_mtime_ns))
    said = [(str(u.path), u.text, u.span) for u in utterances]
    return Workspace(Path(f"{os.fspath(output)}.work"), (said, stamps, recipe, __version__))


def prepare_run(
    utterances: Sequence[Utterance],
    recipe: Recipe,
    dictionary: StrPath | None,
    noise_files: Sequence[Path],
    executor: Executor,
    workspace: Workspace,
) -> Run:
    rng = np.random.default_rng(recipe.seed)
    if untranscribed := [u for u in utterances if u.text is None]:
        raise CorpusError(f"{untranscribed[0].path}: no transcript; training needs a text column")
    words = sorted({word for utterance in utterances for word in utterance.words})
    if recipe.units == "words":
        pronunciations: dict[str, list[tuple[str, ...]]] = {word: [()] for word in words}
    else:
        language, spellings = language_named(recipe.language), spellings_in(utterances)
        pronunciations = workspace.once(
            "words", lambda: pronounce_words(words, dictionary, language, spellings)
        )
    recordings = []
    for index in rng.permutation(len(utterances)):
        utterance = utterances[index]
        if unspoken := [word for word in utterance.words if word not in pronunciations]:
            warn(f"{utterance.path}: skipped: cannot pronounce {unspoken[0]!r}; add it with --dict")
        else:
            recordings.append(replace(utterance, path=utterance.path.absolute()))
    if not any(recording.words for recording in recordings):
        raise CorpusError(
            "the corpus has no words to learn; give its --language, or try --units words"
        )
    augmenter = workspace.once("augmenter", lambda: _augmenter(recipe, recordings, noise_files))
    skipped = workspace.load("skipped") or set()
    return Run(recordings, pronunciations, augmenter, executor, workspace, skipped)


def train_model(run: Run, recipe: Recipe, dictionary: StrPath | None, device: str = "cpu") -> Model:
    if recipe.quantizer == "learned":
        from edge_asr._train.learned.further import train_further
        from edge_asr._train.learned.training import train_learned

        model = (train_further if recipe.start else train_learned)(run, recipe, device)
    else:
        model = with_flat_state(train_hmm(run, recipe))
    return _described(model, run, recipe, dictionary)


def _described(model: Model, run: Run, recipe: Recipe, dictionary: StrPath | None) -> Model:
    language = language_named(recipe.language)
    entries = {} if recipe.units == "words" else entries_of(dictionary, language)
    own = {word: list(map(list, entries[word])) for word in run.pronunciations if word in entries}
    about = {key: asdict(recipe)[key] for key in ("units", "context", "augment", "seed")}
    about["recordings"] = len({str(r.path) for r in run.recordings} - run.skipped)
    if not language.is_english:
        about |= {"language": language.code, "phones": "ipa"}
    if recipe.start:
        about["trained_on_from"] = recipe.start
    return replace(model, pronunciations=own, about=about)


def _augmenter(
    recipe: Recipe, recordings: list[Utterance], noise_files: Sequence[Path]
) -> Augmenter:
    rng = np.random.default_rng([recipe.seed, 1])
    recorded = []
    for path in noise_files:
        try:
            recorded.append(_audio.load(path))
        except EdgeAsrError as error:
            warn(f"{error}; not used as noise")
    is_room = recipe.augment == "room"
    talkers = readable(recordings[:_BABBLE_RECORDINGS] if is_room else [], [])
    speech = [samples for _, samples in talkers if len(samples)]
    # Every worker is sent the noise bank; only the network's one process can afford a long one.
    seconds = min(len(recordings), 7200 if recipe.quantizer == "learned" else 900) + 6
    noise_bank = noises.noise_bank(seconds, [r for r in recorded if r.any()], speech, rng)
    rooms = [noises.room_response(rng) for _ in range(300 * is_room)]
    return Augmenter(CONDITIONS[recipe.augment], noise_bank, rooms)
