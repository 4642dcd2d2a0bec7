# yaml-language-server: $schema=../schemas/config.schema.json
# An example of every setting; docs/settings.md explains each. `signal-bridge init` writes a shorter file with
# fresh tokens. To use this one, copy it to config/bridge.yaml and set ADMIN_TOKEN and TREND_TOKEN, each 16 or
# more random characters, in the environment or in .env.

server:
  host: 127.0.0.1
  port: 8080
  # publicUrl: https://bridge.example.com
  # allowIps: [tradingview, 127.0.0.1]
  # trustProxy: loopback
  # tls: { cert: cert.pem, key: key.pem }
  # maxAlertsPerMinute: 6000

admin:
  host: 127.0.0.1
  port: 8081
  token: ${ADMIN_TOKEN}

database: data/bridge.db

accounts:
  main:
    mode: dry-run # or demo or live, with the three keys below
    # apiKey: ${OKX_API_KEY}
    # secret: ${OKX_SECRET}
    # passphrase: ${OKX_PASSPHRASE}
    region: global # or eea, us, tr
    # restUrl: http://127.0.0.1:9000
    # wsUrl: ws://127.0.0.1:9000/ws/v5
    # proxy: ${OKX_PROXY} # such as http://user:password@host:3128; https and socks5 work too
    # usdCurrency: USDC # what pays for spot pairs such as BTC-USD
    marketData: okx # or builtin, which needs no network
    paperBalance: { USDT: 10000 }

bots:
  trend:
    account: main
    signalToken: ${TREND_TOKEN} # or a list, while you change over to a new one
    instruments: [BTC-USDT-SWAP, PEPE-USDT-SWAP] # or all-usdt-swaps
    investment: 1000 # the bot's own pot, here in USDT; or account
    leverage: 3
    marginMode: cross # or isolated
    multipleEntries: true
    lateExits: discard # or execute
    reorderWindowMs: 2000

    # These four take the place of the alert's own fields.
    # orderType: limit
    # orderPriceOffset: 0.1
    # entry: { investmentType: margin, amount: 100 }
    # exit: { investmentType: percentage_position, amount: 50 }
    limitOrderTtlSeconds: 300

    # For alerts from another exchange's chart, where one unit is 1,000 coins.
    aliases:
      1000PEPEUSDT.P: { instrument: PEPE-USDT-SWAP, scale: 1000 }

    stopLoss: { percent: 2, basis: price }
    takeProfit: { percent: 30, basis: pnl } # 30% of the margin: a move of 10% at this leverage
    # trailingStop: { percent: 1, activationPercent: 2 }

    risk:
      maxOrderNotional: 3000
      maxPositionNotional: 5000
      maxOpenPositions: 2
      maxDailyLoss: 200

    # schedule:
    #   timezone: America/New_York
    #   rules: [{ start: "09:30", end: "16:00", days: [mon, tue, wed, thu, fri] }]
    #   exceptOnce: ["2027-03-26"]
    #   exceptYearly: ["12-25"]

# notifications:
#   - { type: discord, url: "${DISCORD_URL}", events: [problems] }
#   - { type: telegram, botToken: "${TELEGRAM_TOKEN}", chatId: "-1001234567890" }
#   # With commands, these users can send /status, /pause, /close and more in the chat: see docs/telegram.md.
#   - { type: telegram, botToken: "${TELEGRAM_TOKEN}", chatId: 123456789, commands: { userIds: [123456789] } }
