"""A finding in words that a resident can follow, for the page, the command and the reply alike."""

from quietheat_core.levels import round_half_even
from quietheat_core.periods import Part, clock_text
from quietheat_core.quantities import OCTAVE, Quantity, quantity_name, reading
from quietheat_core.site import Site
from quietheat_core.text import N_, Language, Text
from quietheat_evaluation.complaints.finding import Finding, MachineRun
from quietheat_evaluation.complaints.stop_test_wording import conclusion, machine_names
from quietheat_evaluation.complaints.wording import date_text
from quietheat_evaluation.explanation.evidence import REMEDIES
from quietheat_evaluation.explanation.wording import PARTS, VERDICTS, level_text, reasons_text
from quietheat_evaluation.judging.verdict import Check, Remedy, Verdict, verdict_json
from quietheat_evaluation.maintenance.schedule import date_at
from quietheat_store.register.complaints import Outcome

_MOST_SWITCHES = 4
_MAIN_NAMES = {
    Quantity.LAEQ: N_("sound level"),
    Quantity.VLZ: N_("floor vibration"),
    Quantity.LAFMAX: N_("loudest moment"),
}
_AT = {Part.DAY: N_("by day"), Part.NIGHT: N_("at night")}


def plain_name(quantity: Quantity, language: Language) -> str:
    """Return a quantity's name for a reader who is no acoustician."""
    if quantity in OCTAVE.values():
        band = quantity.removeprefix("octave_")
        return N_("low-pitched sound around {band} Hz")(language, band=band)
    return _MAIN_NAMES[quantity](language) if quantity in _MAIN_NAMES else quantity_name(quantity, language)


def rounded_text(quantity: Quantity, level: float | None) -> str:
    return level_text(quantity, None if level is None else reading(quantity, level))


def heard_text(check: Check) -> str:
    """Return the level of all sources, over the same minutes as the station's where that fails."""
    failing = check.verdict is Verdict.FAIL and check.heard is not None
    return rounded_text(check.quantity, check.heard if failing else check.measured)


def station_text(check: Check, language: Language) -> str:
    """Return the station's level in a check: what is established if it fails, and else its upper bound."""
    if check.verdict is Verdict.FAIL:
        return level_text(check.quantity, check.level)
    if check.verdict is Verdict.PASS:
        bound = check.limit.value if check.at_most is None else min(check.at_most, check.limit.value)
        return N_("at most {level}")(language, level=rounded_text(check.quantity, max(bound, 0.0)))
    return N_("not determined")(language)


def span_text(site: Site, start: int, end: int) -> str:
    """Return a span whose end has a date only if that is another."""
    first, last = clock_text(start, site.zone), clock_text(end, site.zone)
    return f"{first} – {last[11:] if first[:10] == last[:10] else last}"


def _values(check: Check, language: Language) -> dict[str, object]:
    return {
        "name": plain_name(check.quantity, language),
        "level": level_text(check.quantity, check.level),
        "measured": heard_text(check),
        "limit": level_text(check.quantity, check.limit.value),
        "part": _AT[check.limit.part],
    }


def answer(site: Site, finding: Finding, language: Language) -> list[str]:
    """Return the sentences that say what was measured and whose it was."""
    said = _verdict_sentences(site, finding, language)
    if finding.outcome is Outcome.WITHIN_LIMIT and finding.whole_period_failed:
        said.append(
            N_("At other times of that day or night a limit was exceeded, which we follow up separately.")(
                language
            )
        )
    return said


def _verdict_sentences(site: Site, finding: Finding, language: Language) -> list[str]:
    main, deciding = finding.main, finding.deciding
    if not finding.verdicts:
        return [N_("The home has no sensor, so what was heard there was not measured.")(language)]
    if not any(one.seconds for one in finding.verdicts):
        return [N_("The sensor delivered no measurements for that time.")(language)]
    total = N_("With all sources together, the {name} was {measured}.")
    said = [total(language, **_values(main, language))] if main else []
    if deciding:
        return said + _excess_sentences(site, finding, deciding, language)
    if finding.outcome is Outcome.WITHIN_LIMIT:
        within = N_(
            "The station's own share stayed within the limit of {limit} {part}, and within the other limits "
            "that were measured."
        )
        said += [within(language, **_values(main, language))] if main else []
        checks = [check for one in finding.verdicts for check in one.checks]
        if any(check.exceeding_minutes or check.doubtful_minutes for check in checks):
            brief = N_(
                "It may have been above a limit briefly, but not for long enough to count as an exceedance."
            )
            said.append(brief(language))
        elif main and reading(main.quantity, main.measured or 0.0) > main.limit.value:
            said.append(N_("What lay above the limit came from other sources.")(language))
        return said
    reasons = tuple(dict.fromkeys(reason for one in finding.verdicts for reason in one.reasons))
    if any(check.doubtful_minutes for one in finding.verdicts for check in one.checks):
        doubt = N_(
            "Some of it was above a limit, but the measurements do not yet show how much came from the "
            "station."
        )
    else:
        doubt = N_("The measurements do not allow a verdict: {reasons}.")
    return [*said, doubt(language, reasons=reasons_text(reasons, language))]


def _excess_sentences(site: Site, finding: Finding, deciding: Check, language: Language) -> list[str]:
    values = _values(deciding, language)
    if not finding.is_unconfirmed:
        over = N_("The station's own {name} reached {level}, where the limit {part} is {limit}.")
        tied = N_("The sound was traced to {machines}.")
        machines = machine_names(site, finding.complaint.station, deciding.machines, language)
        return [over(language, **values), *[tied(language, machines=machines)] * bool(machines)]
    steady = N_("A steady {name} of {level} was measured, where the limit {part} is {limit}.")
    if finding.outcome is Outcome.UNDETERMINED:
        whose = N_(
            "A stop test found the station's share within the limits, so it may have had another source."
        )
    else:
        whose = N_(
            "No sensor on a machine confirms its source, so it counts as the station's unless a stop test "
            "shows otherwise."
        )
    return [steady(language, **values), whose(language)]


def machine_lines(site: Site, finding: Finding, language: Language) -> list[str]:
    """Return what each machine did at the time."""
    if not finding.machines:
        return [N_("No machine of this station has a sensor, so what they did is not known.")(language)]
    return [_machine_line(site, finding.complaint.station, run, language) for run in finding.machines]


def _machine_line(site: Site, station: str, run: MachineRun, language: Language) -> str:
    if not run.known_minutes:
        state = N_("no data")
    elif not run.running_minutes:
        state = N_("stood still")
    elif run.running_minutes == run.known_minutes:
        state = N_("ran for all {known} minutes that were measured")
    else:
        state = N_("ran for {ran} of {known} minutes")
    facts = [state(language, ran=run.running_minutes, known=run.known_minutes)]
    if run.speeds_hz:
        speeds = "–".join(dict.fromkeys(f"{round_half_even(6 * hz) * 10:g}" for hz in run.speeds_hz))
        facts.append(N_("at {speed} r/min")(language, speed=speeds))
    if len(run.switches) > _MOST_SWITCHES:
        facts.append(N_("started or stopped {count} times")(language, count=len(run.switches)))
    else:
        switched = {True: N_("started at {time}"), False: N_("stopped at {time}")}
        facts += [switched[on](language, time=clock_text(at, site.zone)[11:]) for at, on in run.switches]
    return N_("{machine}: {facts}.")(
        language,
        machine=machine_names(site, station, [run.point], language),
        facts=N_(", ")(language).join(facts),
    )


def elsewhere_lines(site: Site, finding: Finding, language: Language) -> list[str]:
    """Return the verdicts at the station's other points, for a home that has no sensor."""
    line = N_("At {point}, {part}: {verdict}.")
    return [
        line(
            language,
            point=site.points[one.point].name or site.points[one.point].id,
            part=PARTS[one.period.part],
            verdict=VERDICTS[one.verdict],
        )
        for one in finding.elsewhere
    ]


def stop_test_lines(site: Site, finding: Finding, language: Language) -> list[str]:
    if (result := finding.stop_test) is None:
        return []
    day = date_text(date_at(result.test.changes[0], site.zone), language)
    made = N_("On {date} the machines were stopped and started again, to measure their own share.")
    return [
        made(language, date=day),
        *(conclusion(site, result.test, one, language) for one in result.shares),
    ]


def what_to_measure(finding: Finding) -> Text | None:
    """Return what would settle an undetermined finding, for the operator."""
    if finding.outcome is not Outcome.UNDETERMINED:
        return None
    if finding.calls_for_work:
        return N_(
            "The stop test found the station over a night limit, whatever it did at that time. Plan the work."
        )
    if not finding.verdicts:
        return N_(
            "Measure in the bedroom with windows shut, 1.2 m above the floor and 1 m from the walls: LAeq "
            "and the octaves from 31.5 to 500 Hz, with the pumps running, stopped and running again. Add "
            "the room as a point under Settings, correct this complaint to name it, make the stop test "
            "and import the meter's log. A sensor left there for a few nights also catches a sound that "
            "comes and goes."
        )
    if (
        not any(check.doubtful_minutes for one in finding.verdicts for check in one.checks)
        and not finding.deciding
    ):
        return N_(
            "Check the time that was entered and the point's device. Frames that a device still holds, or "
            "an imported log, complete this finding when they arrive."
        )
    remedy = next((check.remedy for one in finding.verdicts for check in one.checks if check.remedy), None)
    if remedy not in (None, Remedy.STOP_TEST):
        return REMEDIES[remedy]
    if finding.stop_test is None:
        return N_(
            "Make a stop test at a quiet hour, with the machines at the speeds of that night. It answers "
            "this complaint in hindsight."
        )
    return N_(
        "The stop test did not settle it. Repeat it at a quieter hour, at the speeds of that night, with "
        "all machines stopped together. To clear the station, each machine needs a sensor and the plant "
        "room a microphone."
    )


def follow_up_line(finding: Finding, language: Language) -> str | None:
    """Return how the point did after the work, or None before any work."""
    if (after := finding.follow_up) is None:
        return None
    if not after.periods:
        return N_("No whole day or night of running has been measured since the work.")(language)
    if after.periods[0].part is Part.NIGHT:
        line = N_(
            "Nights measured since the work: {count}. Within all limits: {passed}; over a limit: {failed}."
        )
    else:
        line = N_(
            "Days measured since the work: {count}. Within all limits: {passed}; over a limit: {failed}."
        )
    passed, failed = after.verdicts.count(Verdict.PASS), after.verdicts.count(Verdict.FAIL)
    return line(language, count=len(after.periods), passed=passed, failed=failed)


def before_and_after(finding: Finding, language: Language) -> list[str]:
    """Return a quantity's name, the station's level before and at its worst after the work, and the limit."""
    before, after = finding.deciding or finding.main, finding.follow_up
    if before is None or after is None or not after.checks:
        return []
    decided = [one for one in after.checks if one.verdict in (Verdict.PASS, Verdict.FAIL)] or after.checks
    worst = max(
        decided,
        key=lambda one: (
            one.verdict is Verdict.FAIL,
            (one.exact_level if one.verdict is Verdict.FAIL else one.at_most) or 0.0,
        ),
    )
    name = plain_name(before.quantity, language)
    levels = station_text(before, language), station_text(worst, language)
    return [name[:1].upper() + name[1:], *levels, level_text(before.quantity, before.limit.value)]


def finding_json(site: Site, finding: Finding, language: Language) -> dict[str, object]:
    main, after, advice = finding.main, finding.follow_up, what_to_measure(finding)
    return {
        "finding": finding.outcome,
        "level": finding.level,
        "at_most": main and main.at_most and reading(main.quantity, main.at_most),
        "quantity": main and main.quantity,
        "limit": main and main.limit.value,
        "measured": main and main.measured,
        "source": finding.deciding and finding.deciding.source,
        "explanation": answer(site, finding, language),
        "to_measure": advice and advice(language),
        "machines": [
            {
                "point": run.point,
                "known_minutes": run.known_minutes,
                "running_minutes": run.running_minutes,
                "speeds_hz": run.speeds_hz,
            }
            for run in finding.machines
        ],
        "stop_test": finding.stop_test and finding.stop_test.test.id,
        "verdicts": [verdict_json(one, site.zone) for one in (*finding.verdicts, *finding.elsewhere)],
        "after_work": after
        and [
            {"date": period.date.isoformat(), "period": period.part, "verdict": verdict}
            for period, verdict in zip(after.periods, after.verdicts, strict=True)
        ],
    }
