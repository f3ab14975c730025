"""How each point's device is doing."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import lru_cache
from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta

from quietheat_core.messages import Calibration
from quietheat_core.periods import MINUTE_S, iso, period_at
from quietheat_core.site import Site, Station
from quietheat_evaluation.history.repository import SiteRepository
from quietheat_evaluation.maintenance.schedule import date_at
from quietheat_store.register import calibrations, devices
from quietheat_store.register.devices import Contact, Device


class Condition(StrEnum):
    ONLINE = "online"
    FAULTY = "faulty"
    OFFLINE = "offline"
    RESTING = "resting"
    """Off, while its station is out of season."""
    NEVER_HEARD = "never_heard"
    """No agent has spoken for it, as with a point that only has imported logs."""


@dataclass(frozen=True, slots=True)
class Health:
    point: str
    condition: Condition
    device: Device | None
    calibration: Calibration | None
    """The latest."""
    calibration_due: date | None
    """With no calibration, it counts from when the device was first heard."""


def _condition(site: Site, station: Station, contact: Contact, now: float, day: date) -> Condition:
    if contact.online and now - contact.heard_at < site.alerts.offline_minutes * MINUTE_S:
        return Condition.FAULTY if contact.faulty else Condition.ONLINE
    return Condition.OFFLINE if station.in_season(day) else Condition.RESTING


def device_conditions(repository: SiteRepository) -> dict[str, tuple[Condition, int]]:
    """Returns the condition of every point that was heard, and when. It is quick for a whole city."""
    site, now = repository.site, repository.clock()
    with repository.register.read() as connection:
        heard = devices.contacts(connection)
    day = period_at(int(now), site.calendar).date
    return {
        address: (_condition(site, station, heard[address], now, day), heard[address].heard_at)
        for station in site.stations
        for address in station.addresses
        if address in heard
    }


def device_health(repository: SiteRepository, station: str | None = None) -> list[Health]:
    """Returns the health of every point, in the site file's order."""
    site, now = repository.site, repository.clock()
    stations = site.stations if station is None else (site.station(station),)
    owners = {address: one for one in stations for address in one.addresses}
    with repository.register.read() as connection:
        heard = devices.devices(connection, None if station is None else list(owners))
        calibrated = calibrations.calibrations(
            connection, [address for address in owners if address in heard]
        )
    day = period_at(int(now), site.calendar).date
    found = []
    for address, owner in owners.items():
        if (device := heard.get(address)) is None:
            found.append(Health(address, Condition.NEVER_HEARD, None, None, None))
            continue
        contact = Contact(device.heard_at, device.status.online, device.faulty)
        condition = _condition(site, owner, contact, now, day)
        last = calibrated[address][-1] if calibrated[address] else None
        since = date_at(last.at if last else device.first_heard_at, site.zone)
        due = _months_after(since, site.alerts.calibration_months)
        found.append(Health(address, condition, device, last, due))
    return found


@lru_cache(maxsize=2**12)
def _months_after(day: date, months: int) -> date:
    return day + relativedelta(months=months)


def health_json(one: Health, zone: ZoneInfo) -> dict[str, object]:
    status = one.device.status if one.device else None
    return {
        "point": one.point,
        "condition": one.condition,
        "heard_at": iso(one.device.heard_at, zone) if one.device else None,
        "error": status.error if status else "",
        "flags": sorted(status.flags) if status else [],
        "spooled": status.spooled if status else None,
        "dropped": status.dropped if status else None,
        "faults": sorted(one.device.faults) if one.device else [],
        "clock_offset_s": one.device.clock_offset_s if one.device else None,
        "frame_at": iso(one.device.frame_at, zone) if one.device and one.device.frame_at else None,
        "version": status.version if status else None,
        "calibrated_at": iso(one.calibration.at, zone) if one.calibration else None,
        "calibration_due": one.calibration_due.isoformat() if one.calibration_due else None,
    }
