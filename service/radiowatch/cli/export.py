"""`radiowatch export`."""

from radiowatch.cli import progress
from radiowatch.cli.options import ConfigOption, OutputOption, StoreOption, configuration
from radiowatch.cli.output import notice, result_stream
from radiowatch.model.wire import encode_record
from radiowatch.store.opening import open_journal


def command(config: ConfigOption = None, store: StoreOption = None, output: OutputOption = None) -> None:
    settings = configuration(config, store=store)
    journal, count = open_journal(settings.store, settings.store_password), 0
    with result_stream(output) as out, progress.stage("Exporting", progress.goes_to_a_file(output)):
        for page in journal.deliveries.everything(head := journal.head()):
            out.writelines(encode_record(record, delivery) + b"\n" for record, delivery in page)
            progress.advance(count := count + len(page), head)
    notice(f"Exported {count:,} records.")
