using Tidemark.Expressions.Types;
using Tidemark.Input;
using Tidemark.Sql.Tables;
using Tidemark.Values;

namespace Tidemark.Sql.Formats;

/// <summary>
/// Gives each field its column's type as it is decoded. Expressions then name plain fields, so that a key which the
/// topic is partitioned by is seen to need no shuffle.
/// </summary>
internal sealed class TypedFormat(KafkaConnector table, RecordFormat untyped) : RecordFormat
{
    public override string Name => untyped.Name;

    public override RecordFormat Untyped => untyped;

    public override RecordFormat WithUntyped(RecordFormat format) => new TypedFormat(table, format);

    public override IReadOnlyList<string> FieldsOf(ReadOnlySpan<byte> value) => untyped.FieldsOf(value);

    // A column may be widened under a running job, since what is stored of it still fits.
    public override string? DeclaredKindOf(FieldPath field) => ColumnReader.For(field, 0, [.. table.ValueColumns, .. table.KeyColumns], table.ValueFormat)?.Type switch
    {
        null => null,
        { IsText: true } => "text",
        { IsInteger: true } => "integer",
        { IsApproximate: true } => "floating point",
        var other => other.Kind.ToString().ToLowerInvariant(),
    };

    public override IRecordDecoder CreateDecoder(IReadOnlyList<FieldPath> fields)
    {
        var value = new Decoder(table.ValueFormat, untyped, table.ValueColumns, fields);
        RowField[] onlyInKey = [.. table.KeyColumns.Except(table.ValueColumns)];
        int[] slots = [.. Enumerable.Range(0, fields.Count).Where(slot => onlyInKey.Any(column => column.Name == fields[slot].Segments[0]))];
        if (slots.Length == 0)
        {
            return value;
        }

        RowField[] keyColumns = [.. table.KeyColumns.Select(column => column with { Name = column.Name[table.KeyPrefixLength..] })];
        FieldPath[] keyFields = [.. slots.Select(slot => FieldPath.Of([fields[slot].Segments[0][table.KeyPrefixLength..], .. fields[slot].Segments.Skip(1)]))];
        return new KeyedDecoder(value, new Decoder(table.KeyFormat!, table.KeyFormat!.Reader(keyColumns), keyColumns, keyFields), slots);
    }

    private sealed class Decoder : IRecordDecoder
    {
        private readonly IRecordDecoder _untyped;
        private readonly ColumnReader[] _readers;

        public Decoder(TableFormat format, RecordFormat untyped, IReadOnlyList<RowField> columns, IReadOnlyList<FieldPath> fields)
        {
            // A replay also asks for fields that are no column, and gets them as they stand.
            ColumnReader?[] readers = [.. fields.Select((path, slot) => ColumnReader.For(path, slot, columns, format))];
            _untyped = untyped.CreateDecoder([.. fields.Select((path, slot) => readers[slot]?.Source ?? path)]);
            _readers = [.. readers.OfType<ColumnReader>()];
        }

        public void Decode(Row row)
        {
            _untyped.Decode(row);
            Convert(row);
        }

        public void DecodeAll(in LineRun run, ReadOnlySpan<Row> rows)
        {
            _untyped.DecodeAll(run, rows);
            foreach (Row row in rows)
            {
                Convert(row);
            }
        }

        private void Convert(Row row)
        {
            Value[] values = row.Values;
            foreach (ColumnReader reader in _readers)
            {
                ref Value value = ref values[reader.Slot];
                if (!reader.IsTyped(value))
                {
                    value = reader.Convert(value, row);
                }
            }
        }
    }

    private sealed class KeyedDecoder(Decoder value, Decoder key, int[] slots) : IRecordDecoder
    {
        private readonly Row _key = new(slots.Length);

        public void Decode(Row row)
        {
            value.Decode(row);
            _key.Scratch.Clear();
            _key.Record = InputRecord.Of(new(row.Record.Buffer, row.Record.Start, Math.Max(row.Record.KeyLength, 0)));
            try
            {
                Array.Clear(_key.Values);
                if (row.Record.KeyLength >= 0)
                {
                    key.Decode(_key);
                }
            }
            catch (InvalidRecordException refusal)
            {
                throw new InvalidRecordException($"the record's key cannot be read: {refusal.Message}", refusal);
            }

            for (int i = 0; i < slots.Length; i++)
            {
                row.Values[slots[i]] = _key.Values[i];
            }
        }
    }
}
