"""The fields of a URDB rate that bills leave out, in words."""

from collections.abc import Iterator

from coldshift.tariff.urdb_record import Record, shown
from coldshift_config.schema.tariff import Tariff

_LEFT_OUT = {
    "The charge for further meters ({}) is left out.": "fixedchargeeaaddl",
    "The coincident demand charge ({}) is left out.": "coincidentratestructure",
    "The reactive power charge ({}) is left out.": "demandreactivepowercharge",
    "The terms given in words ({}) are not read. See whether they bear on your bill.": (
        "energyattrs demandattrs fixedattrs energykeyvals demandkeyvals fixedkeyvals "
        "energycomments demandcomments basicinformationcomments"
    ),
}
_READ = """
    energyratestructure energyweekdayschedule energyweekendschedule fueladjustmentsmonthly
    flatdemandstructure flatdemandmonths flatdemandunit flatdemandunits demandunits demandwindow
    demandratestructure demandweekdayschedule demandweekendschedule demandrateunit demandrateunits
    fixedchargefirstmeter fixedmonthlycharge fixedchargeunits mincharge minmonthlycharge
    annualmincharge minchargeunits demandratchetpercentage lookbackpercent lookbackrange
    lookbackmonths
"""
_DETAILS_OF_LEFT_OUT = "coincidentrateschedule coincidentrateunit coincidentrateunits"
# These say whose rate it is, who may take it, and what exported power earns.
_NO_CHARGE = """
    label uri revisions approved is_default utility eiaid name startdate enddate latest_update
    supersedes supercedes sector servicetype description source sourceparent sourcereference country
    peakkwcapacitymin peakkwcapacitymax peakkwcapacityhistory peakkwhusagemin peakkwhusagemax
    peakkwhusagehistory mindemand maxdemand voltageminimum voltagemaximum voltagecategory
    phasewiring dgrules usenetmetering
"""
_KNOWN = frozenset(" ".join([*_LEFT_OUT.values(), _READ, _DETAILS_OF_LEFT_OUT, _NO_CHARGE]).split())


def left_out(record: Record, stated: Tariff | None) -> Iterator[str]:
    fields = {key: value for key, value in record.fields.items() if not _is_nothing(value)}
    for sentence, keys in _LEFT_OUT.items():
        if present := [_with_value(key, fields[key]) for key in keys.split() if key in fields]:
            yield sentence.format(", ".join(present))
    service = str(fields.get("servicetype", "")).strip().lower()
    lacking = {"delivery": "supply of the power itself", "energy": "delivery"}.get(service)
    if lacking and not (stated and stated.supply_per_kwh is not None):
        yield (
            f"This rate is for {service} only, so bills leave out the {lacking}. "
            'Add its price under [tariff], like supply = "0.07 $/kWh".'
        )
    if unknown := [shown(key) for key in fields if key not in _KNOWN]:
        yield f"Fields that are not known ({', '.join(unknown)}) are left out."


def _with_value(key: str, value: object) -> str:
    return f"{key} = {shown(value)}" if isinstance(value, int | float) else key


def _is_nothing(value: object) -> bool:
    return not any(value) if isinstance(value, list) else not value
