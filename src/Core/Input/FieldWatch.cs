using System.Runtime.CompilerServices;
using Tidemark.Jobs;

namespace Tidemark.Input;

/// <summary>
/// Watches a source's first records for the signs of a wrong setting: most are invalid, or a field that the job names
/// is in none of them. Each is said once, and early where there is little doubt. The tasks of a worker share one.
/// </summary>
internal sealed class FieldWatch(SourceModel source, IReadOnlyList<FieldPath> fields, Action<string> warn)
{
    private const int EarlyLook = 10, LastLook = 100, MaxKept = 1000, MaxShown = 30, MaxNameShown = 64, TypoEdits = 2;

    private readonly List<string> _seen = [];
    private readonly bool[] _settled = new bool[fields.Count];
    private readonly Lock _gate = new();
    private string? _firstError;
    private int _records, _invalid;
    private bool _hasSaidInvalid;

    /// <summary>Whether it needs to see no more records.</summary>
    public bool IsDone { get; private set; }

    /// <param name="row">A record that the decoder has been given.</param>
    /// <param name="error">Why it is invalid, if it is.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Observe(Row row, string? error)
    {
        if (!IsDone)
        {
            UnlessDone(row, error);
        }
    }

    /// <summary>The source has no more records.</summary>
    public void End() => UnlessDone(null, null);

    private void UnlessDone(Row? row, string? error)
    {
        lock (_gate)
        {
            if (!IsDone && (row is null || Note(row, error) is EarlyLook or LastLook))
            {
                IsDone = row is null || _records == LastLook;
                Judge();
            }
        }
    }

    // Returns how many records there have been.
    private int Note(Row row, string? error)
    {
        for (int slot = 0; slot < _settled.Length; slot++)
        {
            _settled[slot] |= error is null && !row.Values[slot].IsNull;
        }

        if (_seen.Count < MaxKept && (error is not null || _settled.Contains(false)))
        {
            _seen.AddRange([.. source.Format.FieldsOf(row.Record.Value).Except(_seen)]);
        }

        _firstError ??= error;
        _invalid += error is null ? 0 : 1;
        return ++_records;
    }

    private void Judge()
    {
        bool mostlyInvalid = _invalid * 2 > _records;
        if (mostlyInvalid && !_hasSaidInvalid)
        {
            _hasSaidInvalid = true;
            warn($"{_invalid} of the first {_records} records of source {source.Name} are invalid as {source.Format.Name}. The first: {_firstError!.TrimEnd('.')}.{Seen()}");
        }

        // A field may be there and null, or there in records that are invalid for another reason.
        var tree = new FieldTree(fields);
        foreach (FieldTarget target in _seen.SelectMany(name => tree.Find(name)?.Targets ?? []))
        {
            _settled[target.Slot] = true;
        }

        // Where no record could be read at all, nothing is known of the fields.
        for (int slot = 0; slot < _settled.Length && (_invalid < _records || _seen.Count > 0); slot++)
        {
            string name = fields[slot].ResultName;
            string? nearest = _settled[slot] ? null : NearestName.Among(name, _seen);
            if (!_settled[slot] && (IsDone || mostlyInvalid || (nearest is not null && NearestName.Distance(name, nearest) <= TypoEdits)))
            {
                _settled[slot] = true;
                warn($"The field {fields[slot]} is in none of the first {_records} records of source {source.Name}, so it reads as null."
                    + $"{(nearest is null ? "" : $" The nearest name is {Shown(nearest)}.")}{Seen()}");
            }
        }
    }

    private string Seen() => _seen.Count == 0 ? "" : $" Fields seen: {string.Join(", ", _seen.Take(MaxShown).Select(Shown))}{(_seen.Count > MaxShown ? ", …" : ".")}";

    // A name comes from outside, and must not steer a terminal or start a line of a log.
    private static string Shown(string name) => string.Concat(name.Take(MaxNameShown).Select(c => char.IsControl(c) ? '?' : c));
}
