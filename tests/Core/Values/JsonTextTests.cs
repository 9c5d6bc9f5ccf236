using System.Text;
using System.Text.Json;
using Tidemark.Bytes;
using Tidemark.Values;

namespace Tidemark.Tests.Values;

public sealed class JsonTextTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(40)]
    public void A_string_with_any_byte_in_it_reads_back_as_its_text(int padding)
    {
        foreach (int code in Enumerable.Range(0, 256))
        {
            byte[] text = [.. Enumerable.Repeat((byte)'a', padding), (byte)code];
            var json = new ByteWriter(0);

            JsonText.WriteString(json, text);

            Assert.Equal(Encoding.UTF8.GetString(text), JsonSerializer.Deserialize<string>(json.Written));
        }
    }
}
