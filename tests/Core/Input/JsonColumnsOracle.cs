using System.Text;
using Tidemark.Input;

namespace Tidemark.Tests.Input;

/// <summary>Holds the decoding of a run to that of each line on its own: the same values, and a refusal if any line is refused.</summary>
internal static class JsonColumnsOracle
{
    private static readonly string[] Fields = ["1", "2", "3.4", "€"];

    /// <param name="lesson">A record from which the decoder first learns its layout.</param>
    /// <param name="records">Up to a run's worth, none of them empty.</param>
    /// <returns>Whether all were valid.</returns>
    public static bool Check(byte[] lesson, byte[][] records)
    {
        Decoding single = new(new JsonFormat(), Fields), together = new(new JsonFormat(), Fields);
        string?[] expected = [.. records.Select(record => single.TryRead(record))];
        together.TryRead(lesson);
        string[]? actual = together.TryReadAll(records);

        return (actual is null ? expected.Contains(null) : actual.SequenceEqual(expected))
            ? actual is not null
            : throw new InvalidOperationException(
                $"Expected {string.Join(", ", expected)} but got {string.Join(", ", actual ?? ["a refusal"])} for\n{string.Join('\n', records.Select(Encoding.UTF8.GetString))}");
    }
}
